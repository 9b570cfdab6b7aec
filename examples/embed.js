// Runs a program inside this process, with a function of our own for it to call.

import { run } from 'gyoji-vm';

const program = `
Symbol Table:
    weigh : static function u32(*)(u8*)
Function Definitions
    main
        return-value : u32
    {
        BB0:
            _0 = symbol ( weigh )
            _1 = literal-string ( "gyoji" )
            _2 = function-call ( _0 _1 )
            return ( _2 )
    }`;

const { status, fault } = run(program, {
  host: { weigh: (text) => text.readString().length },
  maxSteps: 1000,
});
console.log(fault ? `${fault.code} at line ${fault.line}` : `main returned ${status}`);

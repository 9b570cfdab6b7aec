// A run with a trace or a profile. A plain run never loads this.

import { collapsedStacks, profileTables } from '../../inspect/profile/formats.js';
import { lcov } from '../../inspect/profile/lcov.js';
import { Profiler } from '../../inspect/profile/profiler.js';
import { Tracer } from '../../inspect/trace/tracer.js';
import type { Streams } from '../../host/streams.js';
import type { Texts } from '../../report/texts.js';
import type { Inspector } from '../../vm/run.js';
import type { RunCommand } from '../commands/run.js';
import { printError } from '../descriptors.js';
import { Failure } from '../failure.js';
import { writeWhole } from '../files.js';

export class InspectedRun {
  readonly inspector: Inspector;
  private readonly profiler = new Profiler();

  constructor(
    private readonly command: RunCommand,
    streams: Streams,
    private readonly texts: Texts,
  ) {
    const { trace, traceOnly, profile, profileStacks, profileLcov } = command;
    const only = traceOnly?.split(',').map((name) => name.trim());
    if (only?.includes('')) throw new Failure("--trace-only needs functions' names, separated by commas");
    // The trace shares the program's streams, which keeps its lines and the program's output in order.
    const tracer = new Tracer((line) => streams.write(2, Buffer.from(line)), texts, only);
    const isProfiled = profile === true || profileStacks !== undefined || profileLcov !== undefined;
    if (!trace && !only) this.inspector = this.profiler;
    else this.inspector = isProfiled ? together(tracer, this.profiler) : tracer;
  }

  /** Shows and saves the profile, if one was taken. */
  report(): void {
    const { profile } = this.profiler;
    const { profile: wantsTables, profileStacks, profileLcov } = this.command;
    if (profile === undefined) return;
    if (wantsTables) printError(profileTables(profile, this.texts));
    if (profileStacks !== undefined) writeWhole(profileStacks, collapsedStacks(profile));
    if (profileLcov !== undefined) writeWhole(profileLcov, lcov(profile));
  }
}

function together(...inspectors: readonly Inspector[]): Inspector {
  return {
    probes: 'operations',
    attach(machine) {
      const observers = inspectors.map((inspector) => inspector.attach(machine));
      return (operation, routine, depth) => observers.forEach((observe) => observe(operation, routine, depth));
    },
    finish: (outcome, machine) => inspectors.forEach((inspector) => inspector.finish(outcome, machine)),
  };
}

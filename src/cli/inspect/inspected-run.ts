// A run with a trace or a profile. A plain run never loads this.

import { collapsedStacks, lcov, profileTables } from '../../inspect/profile/formats.js';
import { Profiler } from '../../inspect/profile/profiler.js';
import type { Inspector } from '../../vm/run.js';
import type { RunCommand } from '../commands/run.js';
import { printError } from '../descriptors.js';
import { writeWhole } from '../files.js';

export class InspectedRun {
  readonly inspector: Inspector;
  private readonly profiler = new Profiler();

  constructor(private readonly command: RunCommand) {
    this.inspector = this.profiler;
  }

  /** Shows and saves the profile, if one was taken. */
  report(): void {
    const { profile } = this.profiler;
    const { profile: wantsTables, profileStacks, profileLcov } = this.command;
    if (profile === undefined) return;
    if (wantsTables) printError(profileTables(profile));
    if (profileStacks !== undefined) writeWhole(profileStacks, collapsedStacks(profile));
    if (profileLcov !== undefined) writeWhole(profileLcov, lcov(profile));
  }
}

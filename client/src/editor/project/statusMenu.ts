// The status item's menu: the next step, the manual, and the commands that are too rare for the palette.

export interface Entry {
  icon: string;
  label: string;
  command: string;
}

const entry = (icon: string, label: string, command: string): Entry => ({ icon, label, command });

/** By heading. */
export const MENU: Record<string, Entry[]> = {
  help: [
    entry('book', 'Open the Manual', 'igt.openManual'),
    entry('lightbulb', 'Get Started', 'igt.openWalkthrough'),
    entry('graph', 'Show Testplan', 'igt.showPlan'),
  ],
  runs: [
    entry('git-compare', 'Run Tests Affected by My Changes', 'igt.runAffected'),
    entry('debug-continue', 'Resume an Interrupted Run…', 'igt.resume'),
    entry('trash', 'Remove Old Results…', 'igt.removeResults'),
    entry('question', 'Ask Again Before Disruptive Tests', 'igt.forgetAnswers'),
  ],
  setup: [
    entry('vm', 'Choose Target…', 'igt.selectTarget'),
    entry('tools', 'Build with Meson', 'igt.buildWithMeson'),
    entry('folder', 'Choose Build Directory…', 'igt.selectBuildDir'),
    entry('new-file', 'Create a Config…', 'igt.createConfig'),
  ],
  trouble: [entry('output', 'Show Log', 'igt.showLog'), entry('refresh', 'Restart Language Server', 'igt.restart')],
};

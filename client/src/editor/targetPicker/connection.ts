import { ProgressLocation, window } from 'vscode';
import { checkTarget, driverToForce, targetOf, type TargetSettings, type TargetReport } from '../../runner';
import { withoutLinks } from '../../runner/results/wording';
import { faultOf } from './faults';
import type { Fault } from './mends';

/** Undefined if the user cancels. */
export function testConnection(
  target: TargetSettings,
  localBuildDir?: string,
): Thenable<TargetReport | Fault | undefined> {
  const title = `Connecting to ${targetOf(target).label}`;
  return window.withProgress({ location: ProgressLocation.Notification, title, cancellable: true }, (_, token) => {
    const stopper = new AbortController();
    token.onCancellationRequested(() => stopper.abort());
    return checkTarget(target, localBuildDir, stopper.signal).catch((error) =>
      stopper.signal.aborted ? undefined : faultOf(error),
    );
  });
}

export function describeReport(target: TargetSettings, report: TargetReport): string {
  const forced = driverToForce(report.drivers);
  const sentences = [
    `Connected to ${report.machine}${report.isRoot ? ' as root' : ''}.`,
    !report.isRoot && 'Most IGT tests need root.',
    target.copy && !report.hasRsync && 'It has no rsync, which copying the build needs.',
    !target.copy && !report.hasTests && `There are no tests in ${report.buildDir ?? 'a known build directory'}.`,
    !target.copy && report.hasTests && !report.hasRunner && 'The build has no igt_runner, so tests will run directly.',
    !report.drivers.length && 'It has no DRM device.',
    forced &&
      !target.env?.IGT_FORCE_DRIVER &&
      `Its only GPU is virtual, so KMS tests skip unless the target's "env" sets IGT_FORCE_DRIVER to ${forced}.`,
    !report.hasGdbserver && 'It has no gdbserver, which debugging needs.',
  ];
  return withoutLinks(sentences.filter(Boolean).join(' '));
}

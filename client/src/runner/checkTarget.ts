import { randomUUID } from 'node:crypto';
import { type Host, outputOf, succeeds } from './host/host';
import type { TargetSettings } from './launch/attributes';
import { validateTarget } from './launch/validate';
import { findLayout } from './layout';
import { SILENT } from './observer';
import { targetOf } from './targets';
import { onAbort } from './wait';

export interface TargetReport {
  /** Host name, kernel release and architecture. */
  machine: string;
  isRoot: boolean;
  /** The build directory on the target, if one is known. */
  buildDir?: string;
  hasTests: boolean;
  hasRunner: boolean;
  hasGdbserver: boolean;
  hasRsync: boolean;
  /** The names of the drivers of its DRM devices, as IGT knows them. */
  drivers: string[];
}

/** IGT passes over these unless IGT_FORCE_DRIVER names them. The better one for KMS tests comes first. */
const VIRTUAL_DISPLAYS = ['vkms', 'virtio_gpu'];
const VIRTUAL = [...VIRTUAL_DISPLAYS, 'vgem'];

/** The value of IGT_FORCE_DRIVER without which the tests on a machine with these drivers would skip. */
export function driverToForce(drivers: string[]): string | undefined {
  if (!drivers.every((driver) => VIRTUAL.includes(driver))) return undefined;
  return VIRTUAL_DISPLAYS.find((driver) => drivers.includes(driver));
}

async function drmDrivers(host: Host): Promise<string[]> {
  const cards = (await host.exec({ argv: ['ls', '/sys/class/drm'] })).output
    .split('\n')
    .filter((name) => /^card\d+$/.test(name));
  const drivers = new Set<string>();
  for (const card of cards) {
    const device = `/sys/class/drm/${card}/device`;
    const { output } = await host.exec({ argv: ['readlink', '-f', device, `${device}/driver`] });
    const [name, driver] = output
      .trim()
      .split('\n')
      .map((path) => path.slice(path.lastIndexOf('/') + 1));
    // vkms and vgem have a device of their own name, with no driver or that of their bus.
    if (VIRTUAL.includes(name) || driver === 'driver' || !driver) drivers.add(name);
    else drivers.add(driver === 'virtio-pci' ? 'virtio_gpu' : driver);
  }
  return [...drivers];
}

/** Connects as a run would, and runs no test. Rejects with a RunError that says how to go on. */
export async function checkTarget(
  settings: TargetSettings,
  localBuildDir?: string,
  signal?: AbortSignal,
): Promise<TargetReport> {
  validateTarget(settings);
  const target = targetOf(settings);
  const paths = localBuildDir ? [localBuildDir] : [];
  const host = await target.connect({ runId: randomUUID(), paths, observer: SILENT, signal });
  const stopListening = onAbort(signal, () => void host.close());
  try {
    const buildDir = await target.buildDirOn(host, localBuildDir);
    const layout = buildDir === undefined ? undefined : await findLayout(host.files, buildDir);
    return {
      machine: await outputOf(host, 'uname', '-nrm'),
      isRoot: (await outputOf(host, 'id', '-u')) === '0',
      buildDir,
      hasTests: layout !== undefined,
      hasRunner: layout?.runnerDir !== undefined,
      hasGdbserver: await succeeds(host, 'gdbserver', '--version'),
      hasRsync: await succeeds(host, 'rsync', '--version'),
      drivers: await drmDrivers(host),
    };
  } finally {
    stopListening();
    await host.close();
  }
}

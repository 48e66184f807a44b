/** The settings in a results folder's metadata.txt, where a newline or backslash is written `\x<hex>h`. */
export function parseMetadata(text: string): Map<string, string> {
  const settings = new Map<string, string>();
  for (const line of text.split('\n')) {
    const at = line.indexOf(' : ');
    if (at < 0) continue;
    const value = line
      .slice(at + 3)
      .replace(/\\x([\da-f]{1,2})h/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
    settings.set(line.slice(0, at), value);
  }
  return settings;
}

export function formatMetadata(settings: Record<string, string | number>): string {
  const escape = (value: string): string =>
    value.replace(/[\\\n]/g, (char) => `\\x${char.charCodeAt(0).toString(16)}h`);
  return Object.entries(settings)
    .map(([name, value]) => `${name} : ${escape(String(value))}\n`)
    .join('');
}

/** The least severe kernel log level that the run counts as a warning. */
export function warnLevelOf(settings: Map<string, string>): number | undefined {
  const level = parseInt(settings.get('dmesg_warn_level') ?? '');
  return Number.isNaN(level) ? undefined : level;
}

/** The value of `prune_mode` that keeps the results of both subtests and dynamic subtests. */
export const KEEP_ALL_RESULTS = 2;

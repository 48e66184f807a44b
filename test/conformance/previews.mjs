// Every wildcard SUBTEST shows its count and a whole name, within the length at which VS Code cuts a line's hints.
import { withWorkbench } from './workbench.mjs';
import { verdict } from './verdicts.mjs';

const HINT_LENGTH = 43;
const EVERYWHERE = { range: { start: { line: 0, character: 0 }, end: { line: 1e6, character: 0 } } };

export async function* previews(setup) {
  yield* await withWorkbench(setup, async function* (bench) {
    let [wildcards, inLens] = [0, 0];
    for (const { path } of bench.tests) {
      const [hints, lenses] = [await bench.ask('inlayHint', path, EVERYWHERE), await bench.ask('codeLens', path)];
      const entries = await bench.ask('documentSymbol', path);
      for (const { name, children, selectionRange } of entries.filter((entry) => entry.children)) {
        const { line } = selectionRange.start;
        const hint = hints
          .filter(({ position }) => position.line === line)
          .map(({ label }) => label)
          .join('');
        const lens = lenses.find(
          ({ range, command }) => range.start.line === line && command.command === 'igt.showExpansion',
        );
        const shown = (lens?.command.title ?? hint).split(/[:,] /);
        wildcards++;
        inLens += Number(Boolean(lens));
        yield verdict(`${bench.label(path)}: ${name}`, [
          hint.length > HINT_LENGTH && `the editor cuts ${hint}`,
          !/^[\d,]+(:| subtest)/.test(hint) && 'no count shows',
          !children.some((child) => shown.includes(child.name)) && 'no whole name shows',
        ]);
      }
    }
    console.log(`  ${wildcards} wildcards, of which ${inLens} have their names in a lens`);
  });
}

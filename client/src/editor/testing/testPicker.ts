import { window } from 'vscode';

/** Enter takes the ticked names or, with none ticked, the highlighted one, which starts as the first match. */
export function pickTests(
  tests: string[],
  verb: string,
  lastResult: (test: string) => string | undefined,
): Promise<string[]> {
  const picker = window.createQuickPick();
  picker.title = `${verb} which of these ${tests.length} subtests?`;
  picker.placeholder = 'Type to search. Enter takes the first match. Or tick several, or all with the box on the left.';
  picker.canSelectMany = true;
  const items = tests.map((label) => ({ label, description: lastResult(label) }));
  picker.items = items;
  const firstMatch = (): typeof items => matching(items, picker.value).slice(0, 1);
  picker.onDidChangeValue(() => (picker.activeItems = firstMatch()));
  picker.show();
  return new Promise((resolve) => {
    picker.onDidAccept(() => {
      const chosen = [picker.selectedItems, picker.activeItems, firstMatch()].find(({ length }) => length > 0);
      if (!chosen) return;
      resolve(chosen.map(({ label }) => label));
      picker.hide();
    });
    picker.onDidHide(() => {
      resolve([]);
      picker.dispose();
    });
  });
}

/** In the order that VS Code shows them: those that end in the text first, and numbers by their value. */
function matching<Item extends { label: string }>(items: Item[], text: string): Item[] {
  const typed = text.trim().toLowerCase();
  if (!typed) return items;
  const endsSo = ({ label }: Item): number => Number(label.toLowerCase().endsWith(typed));
  const { compare } = new Intl.Collator('en', { numeric: true });
  return items
    .filter(({ label }) => label.toLowerCase().includes(typed))
    .sort((a, b) => endsSo(b) - endsSo(a) || compare(a.label, b.label));
}

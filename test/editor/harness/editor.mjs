import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';

/** Only ends a hang: everything waits for a condition. */
export const patience = Number(process.env.IGT_TEST_PATIENCE ?? 60) * 1000;

/** Retries until the callback returns without throwing, as with a failed `expect`. */
export async function until(callback) {
  for (const deadline = Date.now() + patience; ; await setTimeout(100)) {
    try {
      return await callback();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/**
 * An open editor. `page` is Playwright's, for real clicks, keys and screenshots.
 * `evaluate((vscode, ...args) => ..., ...args)` runs in the extension host, with JSON in and out.
 */
export class Editor {
  constructor({ folder, state, page, evaluate, reload, nextConnection, close }) {
    Object.assign(this, { folder, state, page, evaluate, reload, nextConnection, close });
  }

  command(id, ...args) {
    return this.evaluate((vscode, id, args) => vscode.commands.executeCommand(id, ...args), id, args);
  }

  /** Starts a command that will wait for the user. */
  startCommand(id, ...args) {
    return this.evaluate((vscode, id, args) => void vscode.commands.executeCommand(id, ...args), id, args);
  }

  /** Opens a file, with the cursor after the first occurrence of some text. */
  async open(file, after = '') {
    await this.evaluate(
      async (vscode, path, after) => {
        const editor = await vscode.window.showTextDocument(vscode.Uri.file(path), { viewColumn: 1 });
        const offset = editor.document.getText().indexOf(after);
        if (offset < 0) throw new Error(`${path} has no "${after}"`);
        const position = editor.document.positionAt(offset + after.length);
        editor.selection = new vscode.Selection(position, position);
        editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenter);
      },
      resolve(this.folder, file),
      after,
    );
    await this.command('workbench.action.focusActiveEditorGroup');
  }

  text() {
    return this.evaluate((vscode) => vscode.window.activeTextEditor.document.getText());
  }

  cursorLine() {
    return this.evaluate(({ window: { activeTextEditor } }) => {
      return activeTextEditor?.document.lineAt(activeTextEditor.selection.active).text;
    });
  }

  /** Replaces the first occurrence of some text in the active file, without saving. */
  replace(text, replacement) {
    return this.evaluate(
      async (vscode, text, replacement) => {
        const { document } = vscode.window.activeTextEditor;
        const offset = document.getText().indexOf(text);
        if (offset < 0) throw new Error(`${document.fileName} has no "${text}"`);
        const edit = new vscode.WorkspaceEdit();
        const range = new vscode.Range(document.positionAt(offset), document.positionAt(offset + text.length));
        edit.replace(document.uri, range, replacement);
        await vscode.workspace.applyEdit(edit);
      },
      text,
      replacement,
    );
  }

  /** A file's diagnostics, each with the text of its line. */
  diagnostics(file) {
    return this.evaluate(
      async (vscode, path) => {
        const uri = vscode.Uri.file(path);
        const lines = (await vscode.workspace.openTextDocument(uri)).getText().split('\n');
        return vscode.languages.getDiagnostics(uri).map(({ code, message, range, severity }) => ({
          code: code?.value ?? code,
          severity: vscode.DiagnosticSeverity[severity],
          message,
          line: lines[range.start.line],
        }));
      },
      resolve(this.folder, file),
    );
  }

  /** The middle of some text on the screen. */
  async pointAt(text) {
    const found = await this.page.waitForFunction((text) => {
      /* global document */
      for (const line of document.querySelectorAll('.editor-instance .view-line')) {
        const start = line.textContent.replaceAll('\u00a0', ' ').indexOf(text);
        if (start < 0) continue;
        let offset = start + Math.floor(text.length / 2);
        const walker = document.createTreeWalker(line, 4);
        while (offset >= walker.nextNode().length) offset -= walker.currentNode.length;
        const range = document.createRange();
        range.setStart(walker.currentNode, offset);
        range.setEnd(walker.currentNode, offset + 1);
        const { x, y, width, height } = range.getBoundingClientRect();
        return { x: x + width / 2, y: y + height / 2 };
      }
    }, text);
    return found.jsonValue();
  }

  /** Rests the mouse on some text until a hover that holds `expected` shows. */
  hover(text, expected = '') {
    const hover = this.page.locator('.monaco-hover:visible', { hasText: expected });
    return until(async () => {
      const { x, y } = await this.pointAt(text);
      await this.page.mouse.move(0, 0);
      await this.page.mouse.move(x, y, { steps: 3 });
      await hover.waitFor({ timeout: 5000 });
      return hover;
    });
  }

  /** Clicks the lens just above the line that holds some text. */
  async clickLens(text, title) {
    const lenses = this.page.locator('.codelens-decoration a', { hasText: title });
    await until(async () => {
      const { y } = await this.pointAt(text);
      for (const lens of await lenses.elementHandles()) {
        const box = await lens.boundingBox();
        if (box && box.y < y && y - box.y < 2.5 * box.height) return lens.click({ timeout: 5000 });
      }
      throw new Error(`No "${title}" lens above "${text}"`);
    });
  }

  /** Runs a command as a user does, so it has to be in the palette. */
  async palette(title) {
    await until(async () => {
      await this.command('workbench.action.quickOpen', `>${title}`);
      await this.pickItem(title).click({ timeout: 3000 });
    });
  }

  suggestion(label) {
    return this.page.locator('.suggest-widget.visible .monaco-list-row', { hasText: label }).first();
  }

  pickItem(label) {
    return this.page.locator('.quick-input-list .monaco-list-row', { hasText: label }).first();
  }

  /** Answers the editor's own dialog for folders. */
  async chooseFolder(path) {
    await this.pickItem('..').waitFor();
    await this.page.locator('.quick-input-box input').fill(`${path}/`);
    await this.page.locator('.quick-input-progress.done').waitFor({ state: 'attached' });
    await this.page.locator('.quick-input-action .monaco-button').first().click();
  }

  status() {
    return this.page.locator('.statusbar-item[id$="igt.status"]');
  }

  target() {
    return this.page.locator('.statusbar-item[id$="igt.target"]');
  }

  /** The Test Explorer's row with a label. Its `aria-label` holds its note and state, as in `crash (Errored)`. */
  testRow(label) {
    const has = this.page.locator(`xpath=//*[@class="label"][text()[1]="${label}"]`);
    return this.page.locator('.test-explorer .monaco-list-row', { has }).first();
  }

  /** A row of the IGT Changes view. */
  changeRow(text) {
    return this.page.locator('.customview-tree .monaco-list-row', { hasText: text }).first();
  }

  /** Shows the Test Explorer, narrowed to some text or tag. */
  async filterTests(text) {
    await this.command('workbench.view.testing.focus');
    // The tooltip of a button under the mouse would cover the filter.
    await this.page.mouse.move(0, 0);
    await this.page.locator('.testing-filter-wrapper .monaco-editor').click();
    await this.page.keyboard.press('Control+A');
    await this.page.keyboard.press('Delete');
    await this.page.keyboard.insertText(text);
  }

  /** Opens rows of the Test Explorer until one with a label shows. */
  expandTestsTo(label) {
    return until(async () => {
      if (await this.testRow(label).isVisible()) return;
      const closed = this.page.locator('.test-explorer [aria-expanded=false] .monaco-tl-twistie');
      await closed.first().click({ timeout: 1000 });
      throw new Error(`No row "${label}"`);
    });
  }

  /** Clicks one of the buttons that a row of the Test Explorer shows under the mouse. */
  clickOnTest(label, button) {
    return until(async () => {
      await this.testRow(label).hover({ timeout: 5000 });
      await this.testRow(label).getByLabel(button, { exact: true }).click({ timeout: 2000 });
    });
  }

  /** The output in the Test Results panel. */
  testOutput() {
    return this.page.locator('.part.panel .xterm-rows');
  }

  dialog(text) {
    return this.page.locator('.monaco-dialog-box', { hasText: text });
  }

  debugConsole() {
    return this.page.locator('.repl .repl-tree');
  }

  notification(text) {
    return this.page.locator('.notification-toast', { hasText: text });
  }

  /** What the status bar says of a run that passed. */
  passNotice(text) {
    return this.page.locator('.statusbar-item[id$="status.extensionMessage"]', { hasText: text });
  }

  /** The page inside the visible webview. */
  webview() {
    return this.page.frameLocator('iframe.webview.ready:visible').frameLocator('#active-frame');
  }

  setting(name, value) {
    return this.evaluate(
      (vscode, name, value) => vscode.workspace.getConfiguration().update(name, value ?? undefined, true),
      name,
      value,
    );
  }

  /** Discards unsaved edits, and closes every editor, panel and notification. */
  async reset() {
    await this.page.keyboard.press('Escape');
    await this.evaluate(async (vscode) => {
      for (const document of vscode.workspace.textDocuments.filter((document) => document.isDirty)) {
        await vscode.window.showTextDocument(document);
        await vscode.commands.executeCommand('workbench.action.revertAndCloseActiveEditor');
      }
    });
    // VS Code edits the settings a moment after it opens them, so they can be dirty again.
    const closing = this.command('workbench.action.closeAllEditors').then(() => true);
    const discard = this.page.getByRole('button', { name: "Don't Save" });
    while (!(await Promise.race([closing, this.page.waitForTimeout(500)])))
      if (await discard.isVisible()) await discard.click();
    await this.command('workbench.action.closePanel');
    await this.command('notifications.clearAll');
  }
}

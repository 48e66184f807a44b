// Writes the launch attributes into package.json and the manual, and the diagnostic codes into package.json, from their
// one definition in the source.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toJsonSchema } from '@valibot/to-json-schema';
import { build } from 'esbuild';
import { format, resolveConfig } from 'prettier';
import * as v from 'valibot';
import { projectRoot } from './process.mjs';

async function loadDefinitions() {
  const contents = `export * from './client/src/runner/launch/attributes';
    export { RULES } from './server/src/engine/checks/registry';`;
  const options = { bundle: true, format: 'esm', platform: 'node', mainFields: ['module', 'main'], write: false };
  const { outputFiles } = await build({ stdin: { contents, resolveDir: projectRoot }, ...options });
  return import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].text).toString('base64')}`);
}

const defaultOf = (attribute) => v.getMetadata(attribute.wrapped).byDefault;

/** JSON Schema's `properties`, in VS Code's dialect. Checks that JSON Schema cannot express are left to the adapter. */
function propertiesOf(attributes) {
  const entries = Object.entries(attributes).map(([name, attribute]) => {
    const { description, ...schema } = toJsonSchema(attribute.wrapped, { errorMode: 'ignore' });
    for (const key of ['$schema', 'required', 'byDefault']) delete schema[key];
    if (schema.properties) schema.properties = propertiesOf(attribute.wrapped.entries);
    const byDefault = defaultOf(attribute);
    return [
      name,
      { ...schema, markdownDescription: byDefault ? `${description} Default: ${byDefault}.` : description },
    ];
  });
  return Object.fromEntries(entries);
}

function tableOf(attributes) {
  const rows = Object.entries(attributes).map(
    ([name, attribute]) => `| \`${name}\` | ${v.getDescription(attribute.wrapped)} | ${defaultOf(attribute)} |`,
  );
  return ['| Attribute | Meaning | Default |', '| --- | --- | --- |', ...rows].join('\n');
}

function manifestWith(text, { LAUNCH_ATTRIBUTES, COMMON_ATTRIBUTES, TARGET_ATTRIBUTES, RULES }) {
  const manifest = JSON.parse(text);
  const { configuration, debuggers } = manifest.contributes;
  const [launch, common] = [LAUNCH_ATTRIBUTES, COMMON_ATTRIBUTES].map(propertiesOf);
  // The editor also takes a target's name.
  for (const { target } of [launch, common]) target.type = ['string', 'object'];
  debuggers[0].configurationAttributes.launch.properties = launch;
  configuration.properties['igt.launch'].properties = common;
  configuration.properties['igt.targets'].additionalProperties.properties = propertiesOf(TARGET_ATTRIBUTES);
  const rules = RULES.toSorted((a, b) => a.code.localeCompare(b.code));
  configuration.properties['igt.severity'].propertyNames = {
    enum: rules.map(({ code }) => code),
    markdownEnumDescriptions: rules.map(({ summary, severity }) => `${summary}. Default: ${severity}.`),
  };
  return `${JSON.stringify(manifest, null, 2)}\n`;
}

/** Replaces the table that follows each `<!-- generated from NAME -->`. */
async function pageWith(text, path, definitions) {
  const filled = text.replace(
    /(<!-- generated from (\w+) -->\n)\n?(?:\|.*\n)*/g,
    (_, comment, name) => `${comment}\n${tableOf(definitions[name])}\n\n`,
  );
  return format(filled, { ...(await resolveConfig(path)), filepath: path });
}

const PAGES = ['docs/launch-configurations.md', 'docs/virtual-machine.md'];

/** What each file should hold, by its path from the project's root. */
export async function filesWithLaunchAttributes() {
  const definitions = await loadDefinitions();
  const read = (name) => readFileSync(join(projectRoot, name), 'utf8');
  const files = { 'package.json': manifestWith(read('package.json'), definitions) };
  for (const page of PAGES) files[page] = await pageWith(read(page), join(projectRoot, page), definitions);
  return files;
}

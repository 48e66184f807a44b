const field = (description: string, mandatory = false): object => ({
  _properties_: mandatory ? { mandatory, description } : { description },
});

/** A first config, for the C files that a glob matches beside it. */
export function newConfigText(name: string, glob: string): string {
  const config = {
    name: `Tests for ${name}`,
    description: `The fields that document the ${name} tests`,
    files: [glob],
    fields: {
      Category: {
        ...field('The broad area that is tested, such as Core or Display.'),
        Functionality: field('The behaviour that is tested, within its category.'),
      },
      Description: field('What the subtest checks.', true),
    },
  };
  return `${JSON.stringify(config, null, 4)}\n`;
}

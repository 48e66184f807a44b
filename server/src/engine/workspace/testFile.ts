import { fullName } from '../../../../common/src/names';
import { PLAIN_CONFIG } from '../testplan/config';
import { expandAll } from '../testplan/expansion';
import { fieldValues } from '../testplan/fieldMap';
import type { Fillable } from '../testplan/fill';
import { type Documented, emptyDoc, type FieldNames, type FileDoc } from '../testplan/model';
import { readAsWritten } from '../testplan/parser';
import { type OnFault, rethrow } from '../text/fault';
import type { Source } from '../text/source';
import type { TreeConfig } from './configs';

/** One version of a C file under its configs. */
export class TestFile {
  private readonly docs: FileDoc[] = [];
  private failed = false;

  constructor(
    readonly source: Source,
    readonly binary: string,
    readonly configs: TreeConfig[],
    private readonly onFault: OnFault = rethrow,
  ) {}

  get path(): string {
    return this.source.path;
  }

  /** Its comments under its first config, or under none. */
  get doc(): FileDoc {
    return this.docUnder(this.configs[0]);
  }

  docUnder(config: TreeConfig | undefined): FileDoc {
    const names = (config?.config ?? PLAIN_CONFIG).fieldNames;
    const first = Math.max(
      this.configs.findIndex((other) => isSame(other.config.fieldNames, names)),
      0,
    );
    return (this.docs[first] ??= this.read(names));
  }

  /** After a fault of ours it seems to have no comments, and nothing can be said against it. */
  get isUnread(): boolean {
    for (const config of this.configs) this.docUnder(config);
    return this.failed;
  }

  private read(names: FieldNames): FileDoc {
    try {
      const doc = readAsWritten(this.source.clean, names);
      expandAll(doc);
      return doc;
    } catch (error) {
      this.onFault(this.path, error);
      this.failed = true;
      return emptyDoc();
    }
  }

  /** Full names and fields, with those that CI lists fill. */
  describe(subtests: readonly Documented[], config: TreeConfig | undefined = this.configs[0]): Fillable[] {
    const described = subtests.map((each) => ({ name: fullName(this.binary, each.name), fields: fieldValues(each) }));
    config?.filler.fill([{ name: fullName(this.binary), subtests: described }]);
    return described;
  }
}

function isSame(a: FieldNames, b: FieldNames): boolean {
  return a === b || (a.size === b.size && [...a].every(([spelling, name]) => b.get(spelling) === name));
}

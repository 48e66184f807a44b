import type { FileSpan, Span } from '../text/span';

/** The tree's files, passed in so that the evaluator does no I/O. Paths are absolute. */
export interface SourceTree {
  root: string;
  /** Decoded text, unsaved edits included, or undefined if there is no such file. */
  read(path: string): string | undefined;
  /** The paths of the `.c` and `.h` files directly in a folder, sorted. */
  list(folder: string): string[];
  /** The paths of a folder's direct subfolders, sorted. */
  folders(folder: string): string[];
}

/** One place in the source that makes subtests: `igt_subtest*`, `igt_kunit` and the like, or a simple main. */
export interface SubtestCall {
  /** The call as written, up to its closing parenthesis. For a call inside a macro, the use of that macro. */
  span: FileSpan;
  /** `span` if that is in the test's own file, else the call there that leads to it. */
  anchor: Span;
  /** Whether its subtests hold dynamic subtests. */
  dynamic: boolean;
}

export interface NamePart {
  text: string;
  /** The printf conversion that gave the text, such as `%s`. Absent for the fixed text around conversions. */
  conversion?: string;
  /** Where exactly this text is written, without quotes: in a table row, or in the call's own literal. */
  origin?: FileSpan;
}

export interface CodeSubtest {
  /** Without `igt@binary@`. Empty for a test without subtests. */
  name: string;
  call: SubtestCall;
  /** Their texts join to the name. */
  parts: NamePart[];
  /** From the `igt_describe` or `igt_describe_f` just before it. */
  description?: string;
  /** From the groups around it, outermost first. */
  groupDescriptions: readonly string[];
}

/** Something that certainly happens while a test lists its subtests, and that a rule may object to. */
export interface ListingEvent {
  kind:
    // Outside all fixtures and subtests: a skip or failure, a check that is not known to pass, or such a block.
    | 'skip'
    | 'fail'
    | 'maySkip'
    | 'mayFail'
    | 'dynamic'
    | 'fork'
    // A call into the library that could not be followed to its end.
    | 'unfollowed'
    | 'refusedName'
    | 'repeatedName'
    | 'undescribed'
    // An `igt_describe` that no subtest or group takes.
    | 'overwritten'
    | 'unused';
  /** In the file that was read. */
  span: Span;
  /** The subtest's name, or the function that is called at `span` and in which it happens. */
  name?: string;
  /** The first use of a repeated name, or the `igt_describe` that overwrites another. */
  other?: Span;
}

export interface CodeReading {
  /** False for a helper file. */
  hasMain: boolean;
  /** The name of the main macro, where the file itself has it. */
  main?: Span;
  /** The certain names, in listing order. */
  subtests: CodeSubtest[];
  /** Those that only builds with or without an optional feature list, as under `#ifdef HAVE_X`. */
  optional: CodeSubtest[];
  /** Whether the binary can list no other name. */
  complete: boolean;
  /** Whole names, sorted, that only an unknown branch gives, such as one under `#ifdef HAVE_X`. */
  possible: readonly string[];
  /** Whether there can be no name beyond `subtests` and `possible`. */
  closed: boolean;
  /** Why the evaluation ended early, if it did. For logs. */
  stoppedBy?: string;
  /** False only if no path of the code, known or not, could give this name. */
  mayHave(name: string): boolean;
  /** The text of `IGT_TEST_DESCRIPTION`. */
  description?: string;
  events: ListingEvent[];
  /** The other files whose change can change this reading, and any folder that was searched in vain for a function. */
  dependencies: ReadonlySet<string>;
}

export type Disruption = 'unbind' | 'unplug' | 'unload' | 'suspend';

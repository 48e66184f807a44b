// Our additions to LSP, typed once. This is all that the client imports from the server.
// Paths are absolute file system paths; lines and characters start at 0.

export interface SourcePlace {
  path: string;
  line: number;
  character: number;
}

export interface ConfigInfo {
  path: string;
  name: string;
  /** The fields that nest, outermost first. */
  hierarchy: string[];
  /** Every field, the hierarchy first. */
  fields: string[];
}

export interface ProjectInfo {
  root: string;
  configs: ConfigInfo[];
  /** From `igt.buildDir`, or else found in or beside the tree. */
  buildDir?: string;
}

export interface BinaryInfo {
  root: string;
  /** The runner's name for it, such as `amdgpu/amd_basic`. */
  binary: string;
  /** Its TEST tag or main. Absent for a binary known only from the build. */
  place?: SourcePlace;
  configs: string[];
  description?: string;
  /** How many names `igt/subtests` gives. */
  count: number;
  /** A test without subtests, whose one name is `igt@binary`. */
  simple: boolean;
  /** Whether the binary is known to have no other subtest. */
  complete: boolean;
}

export interface SubtestInfo {
  /** `igt@binary@subtest`, or `igt@binary` for a test without subtests. Never a dynamic subtest. */
  name: string;
  /** Its SUBTEST line, or else its call. */
  place?: SourcePlace;
  description?: string;
  /** By field name, less Description. A value may list several, separated by commas. */
  fields: Record<string, string>;
}

export interface PlanRow extends SubtestInfo {
  /** The root-relative paths of the blocklists that block it. */
  blockedBy: string[];
}

export interface FileInfo {
  root: string;
  configs: ConfigInfo[];
  binary?: string;
}

export interface TestRisk {
  test: string;
  disruptions: ('unbind' | 'unplug' | 'unload' | 'suspend')[];
}

export interface BuildAddition {
  title: string;
  /** Where the text is inserted. */
  place: SourcePlace;
  text: string;
}

export interface ListInfo {
  path: string;
  kind: 'testlist' | 'blocklist';
  /** The CI runs or platforms for which the configs name it. */
  runs: string[];
}

export interface TestlistLine {
  line: number;
  /** The entry, without its comment. */
  text: string;
  /** The known tests that it runs. */
  tests: string[];
}

export interface AffectedTests {
  /** The git revision that the saved files were compared with. */
  base?: string;
  /** A bare binary that has subtests stands for those whose names are not known. */
  tests: { name: string; reason: string; isNew?: true; isIndirect?: true }[];
  /** The changed files of which it cannot be told which tests they go into. */
  unjudged: string[];
  /** The lines of the tree's fast-feedback testlists. */
  fastFeedback?: string[];
}

export interface Requests {
  /** Only the workspace folders that are IGT trees or have a config. */
  'igt/projects': { params: Record<string, never>; result: ProjectInfo[] };
  /** Answers once the tree is indexed. */
  'igt/binaries': { params: { root: string }; result: BinaryInfo[] };
  /** Every name known from comments, code and build, sorted. */
  'igt/subtests': { params: { root: string; binary: string }; result: SubtestInfo[] };
  /** `mainBlocklist` is the first list that the config excludes tests by, relative to the root. */
  'igt/plan': {
    params: { config: string };
    result: { root: string; config: ConfigInfo; rows: PlanRow[]; mainBlocklist?: string } | null;
  };
  'igt/file': { params: { path: string }; result: FileInfo | null };
  /** Markdown: the file's generated documentation, with comment text escaped. */
  'igt/documentation': { params: { path: string }; result: string | null };
  /** Markdown: the whole table that a hover cut short. */
  'igt/expansion': { params: ExpansionArgument; result: string | null };
  /** The shell command that runs the tests from the tree's build, or with `debug`, starts gdb on them. */
  'igt/commandLine': { params: { root: string; tests: string[]; debug?: boolean }; result: string | null };
  /** The tests that a place stands for: a line of a list, any line of an entry, a value, a call or a table's string. */
  'igt/testsAt': { params: SourcePlace; result: { root: string; tests: string[] } | null };
  /** A name's row in a table, or else its call. */
  'igt/code': { params: { root: string; test: string }; result: SourcePlace | null };
  /** With `likelyFor`, a binary, the lists that it most likely belongs in come first. */
  'igt/lists': { params: { root: string; likelyFor?: string }; result: ListInfo[] };
  /** The lines of a testlist that run something. */
  'igt/testlist': { params: { path: string }; result: TestlistLine[] };
  /** What to insert into a list so that it runs or blocks the tests, and the lines that do so for some already. */
  'igt/addToList': {
    params: { path: string; tests: string[] };
    result: {
      insertions: { line: number; character: number; text: string }[];
      present: { test: string; line: number }[];
    } | null;
  };
  /** The edit that adds a test to a `meson.build`. Null if one builds it already, or if that cannot be told. */
  'igt/addToBuild': { params: { root: string; binary: string }; result: BuildAddition | null };
  /** Those of the tests that may unbind, unplug, unload or suspend. A bare binary stands for all its subtests. */
  'igt/risks': { params: { root: string; tests: string[] }; result: TestRisk[] };
  /** The subtests that the saved changes can affect. Fails with a message if git cannot give the base. */
  'igt/affected': {
    params: {
      root: string;
      /** A git revision. By default `igt.compareWith`, or else where the branch left upstream. */
      since?: string;
      /** In place of a revision: the text that each changed file had, or null if it is new. */
      earlierTexts?: Record<string, string | null>;
    };
    result: AffectedTests | null;
  };
}

export interface Notifications {
  /** Tests or their fields changed. Without `binaries`, anything may have, the projects included. */
  'igt/didChangeTests': { root: string; binaries?: string[] };
  /** How many warnings in closed files the base had too. Sent only if `igt.problems` is set. */
  'igt/olderWarnings': { root: string; count: number; base?: string };
}

/** The argument of `igt.run` and `igt.debug`. */
export interface RunArgument {
  tests: string[];
  root?: string;
  /** The names come from a wildcard, so the user picks among them. */
  pick?: boolean;
}

/** The argument of `igt.showExpansion`. */
export interface ExpansionArgument {
  path: string;
  line: number;
}

/** What a client tells the server in `initializationOptions`. */
export interface ClientOptions {
  /** The client has `igt.showExpansion` and `igt.selectText`. */
  igtCommands?: boolean;
  /** The client runs a testlist's lines from its gutter, so they need no lenses. */
  testlistGutter?: boolean;
  /** The workspace is not trusted, so the server starts no program in it. */
  restricted?: boolean;
}

/** The argument of `igt.selectText`, sent after a fix: a value to fill, or what it added to another file. */
export interface SelectionArgument {
  path: string;
  start: { line: number; character: number };
  end: { line: number; character: number };
}

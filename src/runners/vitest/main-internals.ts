// The parts of Vitest's main process that are read or patched.

export interface Project {
  readonly config: {
    readonly globalSetup?: string | readonly string[];
    readonly pool?: string;
    readonly browser?: { readonly enabled?: boolean };
  };
  /** What runs modules in the main process. */
  readonly runner?: {
    readonly evaluatedModules?: {
      readonly idToModuleMap: ReadonlyMap<string, unknown>;
      getModuleSourceMapById(id: string): { readonly map: object } | null;
    };
    readonly moduleCache?: ReadonlyMap<string, unknown> & { getSourceMap(id: string): object | null };
  };
}

type Specification = { readonly project: Project; readonly pool?: string };

/** Vitest's own class of that name. */
export interface MainVitest {
  readonly config: { readonly teardownTimeout: number };
  initializeGlobalSetup(files: readonly Specification[]): Promise<void>;
  _setServer?(options: object, ...rest: unknown[]): unknown;
  setServer?(options: object, ...rest: unknown[]): unknown;
  start(...args: unknown[]): unknown;
  getRootProject?(): Project;
  /** Its name before Vitest 3. */
  getCoreWorkspaceProject?(): Project;
}

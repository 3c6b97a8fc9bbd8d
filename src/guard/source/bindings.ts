import { Map } from '../../platform/builtins.js';
import {
  ancestorsOf,
  calleeName,
  type FunctionNode,
  isCall,
  isFunction,
  isMember,
  namesAlong,
  type Node,
  stringOf,
  unwrap,
  variablesIn,
} from './nodes.js';

/** Where a name comes from: a module, and the members taken from it. */
export interface Import {
  readonly module: string;
  readonly members: readonly string[];
  /** Whether it came by `require` rather than `import`. */
  readonly isRequired?: boolean;
}

/** The declarations of one file. */
export class Bindings {
  /** By the block or function in which each is visible. */
  readonly #scopes = new Map<Node, Map<string, Node>>();
  readonly #imports = new Map<string, Import | undefined>();

  /** Notes what `node` declares. */
  add(node: Node): void {
    if (isFunction(node)) this.#declare(node, node.params.flatMap(variablesIn), node);
    if (node.type === 'CatchClause' && node.param) this.#declare(node, variablesIn(node.param), node);
    const names = namesDeclaredBy(node);
    if (names) this.#declare(node, names, scopeOf(node));
  }

  /** The declaration of `name` that is nearest around `user`. That of a parameter is its function. */
  resolve(name: string, user: Node): Node | undefined {
    for (let scope: Node | null | undefined = user; scope; scope = scope.parent) {
      const declaration = this.#scopes.get(scope)?.get(name);
      if (declaration) return declaration;
    }
    return undefined;
  }

  /** The function that `node` is, or is the name of. */
  functionOf(node: Node | null | undefined): FunctionNode | undefined {
    return node?.type === 'Identifier' ? this.functionNamed(node.name, node) : isFunction(node) ? node : undefined;
  }

  functionNamed(name: string, user: Node): FunctionNode | undefined {
    const declaration = this.resolve(name, user);
    if (declaration?.type === 'VariableDeclarator') return isFunction(declaration.init) ? declaration.init : undefined;
    return declaration?.type === 'FunctionDeclaration' && isNamed(declaration.id, name) ? declaration : undefined;
  }

  importOf(name: string, user: Node): Import | undefined {
    const declaration = this.resolve(name, user);
    if (!declaration) return undefined;
    const key = `${name}@${declaration.start}`;
    // It is entered before it is looked up, since `var assert = assert || …` refers to itself.
    if (!this.#imports.has(key)) this.#imports.set(key, undefined).set(key, this.#importBy(declaration, name));
    return this.#imports.get(key);
  }

  #declare(declaration: Node, names: readonly string[], scope: Node): void {
    for (const name of names) {
      const declared = this.#scopes.get(scope) ?? new Map<string, Node>();
      if (!declared.has(name)) this.#scopes.set(scope, declared.set(name, declaration));
    }
  }

  #importBy(declaration: Node, name: string): Import | undefined {
    const { parent } = declaration;
    if (parent?.type === 'ImportDeclaration') {
      const imported = declaration.type === 'ImportSpecifier' ? keyName(declaration.imported) : 'default';
      return { module: parent.source.value, members: imported === 'default' ? [] : [imported] };
    }
    if (
      declaration.type === 'TSImportEqualsDeclaration' &&
      declaration.moduleReference.type === 'TSExternalModuleReference'
    ) {
      return { module: declaration.moduleReference.expression.value, members: [] };
    }
    if (declaration.type !== 'VariableDeclarator' || !declaration.init) return undefined;
    const source = this.importIn(declaration.init);
    if (declaration.id.type !== 'ObjectPattern') return source;
    const property = declaration.id.properties.find((each) => each.type === 'Property' && isNamed(each.value, name));
    return source && property?.type === 'Property'
      ? { ...source, members: [...source.members, keyName(property.key)] }
      : undefined;
  }

  /** The import that `require('x').y`, `await import('x')` or `x.y` stands for. */
  importIn(expression: Node): Import | undefined {
    const node = unwrap(expression);
    if (node.type === 'AwaitExpression') return this.importIn(node.argument);
    if (node.type === 'Identifier') return this.importOf(node.name, node);
    if (isMember(node)) {
      const source = this.importIn(node.object);
      return source && { ...source, members: [...source.members, ...namesAlong(node).slice(-1)] };
    }
    // `require('chai').use(plugin)` gives chai.
    if (isCall(node) && isMember(node.callee) && calleeName(node) === 'use') {
      const source = this.importIn(node.callee.object);
      return source?.module === 'chai' ? source : undefined;
    }
    const isRequired = isCall(node) && isNamed(node.callee, 'require');
    const module = stringOf(
      isRequired ? node.arguments[0] : node.type === 'ImportExpression' ? node.source : undefined,
    );
    return module === undefined ? undefined : { module, members: [], isRequired };
  }
}

export function isDeclaration(node: Node): boolean {
  const { type } = node;
  const isImport = type === 'TSImportEqualsDeclaration' || node.parent?.type === 'ImportDeclaration';
  return type === 'VariableDeclarator' || type === 'CatchClause' || isImport || isFunction(node);
}

function namesDeclaredBy(node: Node): string[] | undefined {
  if (node.type === 'VariableDeclarator') return variablesIn(node.id);
  if (node.type === 'TSImportEqualsDeclaration') return [node.id.name];
  if (node.parent?.type === 'ImportDeclaration' && 'local' in node) return [keyName(node.local)];
  return node.type === 'FunctionDeclaration' && node.id ? [node.id.name] : undefined;
}

function scopeOf(declaration: Node): Node {
  const isHoisted = declaration.parent?.type === 'VariableDeclaration' && declaration.parent.kind === 'var';
  const around = ancestorsOf(declaration);
  const isBlock = ({ type }: Node): boolean => type === 'BlockStatement' || type.startsWith('For');
  const isScope = (node: Node): boolean => isBlock(node) && (!isHoisted || isFunction(node.parent));
  return around.find(isScope) ?? (around.at(-1) as Node);
}

function isNamed(node: Node | null, name: string): boolean {
  return node?.type === 'Identifier' && node.name === name;
}

function keyName(key: Node): string {
  return key.type === 'Identifier' ? key.name : (stringOf(key) ?? '');
}

import type * as t from '@babel/types';
import { isCall, isFunction, isMember, namesAlong, type Node, unwrap, variablesIn } from './nodes.js';

/** Where a name comes from: a module, and the members taken from it. */
export interface Import {
  readonly module: string;
  readonly members: readonly string[];
  /** Whether it came by `require` rather than `import`. */
  readonly isRequired?: boolean;
}

/** The declarations of one file, by name. Scopes are not told apart, so a name with two meanings has none. */
export class Bindings {
  readonly #declarations = new Map<string, Node[]>();
  readonly #imports = new Map<string, Import | undefined>();

  constructor(nodes: readonly Node[]) {
    for (const node of nodes) {
      for (const name of namesDeclaredBy(node)) {
        const known = this.#declarations.get(name);
        if (known) known.push(node);
        else this.#declarations.set(name, [node]);
      }
    }
  }

  declarationsOf(name: string): readonly Node[] {
    return this.#declarations.get(name) ?? [];
  }

  /** The declaration of `name` that is nearest around `user`. */
  resolve(name: string, user: Node): Node | undefined {
    const reach = (declaration: Node): Node | undefined => {
      let block = isFunction(declaration) && !isNamed(declaration, name) ? declaration : declaration.parent;
      while (block?.parent && block.type !== 'BlockStatement' && !isFunction(block)) block = block.parent;
      return block;
    };
    const visible = this.declarationsOf(name).filter((declaration) => {
      const block = reach(declaration);
      return block && block.start <= user.start && user.end <= block.end;
    });
    return visible.sort((a, b) => (reach(b)?.start ?? 0) - (reach(a)?.start ?? 0))[0];
  }

  importOf(name: string): Import | undefined {
    if (!this.#imports.has(name)) {
      // Set first, since `var assert = assert || …` refers to itself.
      this.#imports.set(name, undefined);
      const [first, ...others] = this.declarationsOf(name).map((declaration) => this.#importBy(declaration, name));
      const agree = others.every((other) => JSON.stringify(other) === JSON.stringify(first));
      this.#imports.set(name, agree ? first : undefined);
    }
    return this.#imports.get(name);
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
    const source = this.#importIn(declaration.init);
    if (declaration.id.type !== 'ObjectPattern') return source;
    const property = declaration.id.properties.find(
      (each) => each.type === 'ObjectProperty' && isNamed(each.value, name),
    );
    return source && property?.type === 'ObjectProperty'
      ? { ...source, members: [...source.members, keyName(property.key)] }
      : undefined;
  }

  /** The import that `require('x').y`, `await import('x')` or `x.y` stands for. */
  #importIn(expression: t.Node): Import | undefined {
    const node = unwrap(expression);
    if (node.type === 'AwaitExpression') return this.#importIn(node.argument);
    if (node.type === 'Identifier') return this.importOf(node.name);
    if (isMember(node)) {
      const source = this.#importIn(node.object);
      return source && { ...source, members: [...source.members, ...namesAlong(node).slice(-1)] };
    }
    const loads = isCall(node) && (node.callee.type === 'Import' || isNamed(node.callee, 'require'));
    return loads && node.arguments[0]?.type === 'StringLiteral'
      ? { module: node.arguments[0].value, members: [], isRequired: node.callee.type !== 'Import' }
      : undefined;
  }
}

function namesDeclaredBy(node: Node): string[] {
  if (node.type === 'VariableDeclarator') return variablesIn(node.id);
  if (node.type === 'TSImportEqualsDeclaration') return [node.id.name];
  if (node.parent?.type === 'ImportDeclaration' && 'local' in node) return [keyName(node.local)];
  if (!isFunction(node)) return [];
  return [
    ...(node.type === 'FunctionDeclaration' && node.id ? [node.id.name] : []),
    ...node.params.flatMap(variablesIn),
  ];
}

function isNamed(node: t.Node, name: string): boolean {
  const identifier = node.type === 'FunctionDeclaration' ? node.id : node;
  return identifier?.type === 'Identifier' && identifier.name === name;
}

function keyName(key: t.Node): string {
  return key.type === 'Identifier' ? key.name : key.type === 'StringLiteral' ? key.value : '';
}

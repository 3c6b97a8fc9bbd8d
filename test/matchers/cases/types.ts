import { expect as jestExpect } from '@jest/globals';
import { expect, expectTypeOf } from 'vitest';
import type { Assertion } from 'whenready';
import { be, contain, equal, exist, have, include, type Matcher, matcher } from 'whenready/matchers';
import { must, not, propertyMatcher, should, startWith } from 'whenready/matchers';

interface Animal {
  name: string;
}
interface Dog extends Animal {
  tricks: string[];
  isGood(): boolean;
}
declare const animal: Animal, dog: Dog, dogs: readonly Dog[], n: number, maybe: number | undefined;
declare const status: 'on' | 'off', anything: unknown, promise: Promise<number>, ages: Map<string, number>;
declare const ofAnimal: Matcher<Animal>, ofDog: Matcher<Dog>, numbers: number[], scores: Record<string, number>;

const odd = matcher((n: number) => ({ matches: n % 2 === 1, failureMessage: '', negatedFailureMessage: () => '' }));
const name = propertyMatcher('name', (animal: Animal) => animal.name);

expectTypeOf(must(3, be(odd))).toEqualTypeOf<Assertion>();
expectTypeOf(odd).toEqualTypeOf<Matcher<number>>();
expectTypeOf(not(odd)).toEqualTypeOf<Matcher<number>>();
expectTypeOf(be(odd)).toEqualTypeOf<Matcher<number>>();
expectTypeOf(ofAnimal.and(ofDog)).toEqualTypeOf<Matcher<Animal & Dog>>();
expectTypeOf(odd.compose((dog: Dog) => dog.tricks.length)).toEqualTypeOf<Matcher<Dog>>();
expectTypeOf(name('Rex')).toEqualTypeOf<Matcher<Animal>>();

should(dog, ofAnimal);
should(dog, ofAnimal.or(ofDog));
should(
  dog,
  odd.compose((each) => each.tricks.length),
);
should(dog, have(name(startWith('R')), ofDog));
should(3, equal(4));
should(n, not(equal(7)).and(be.below(9)));
should(n, be.above(1n).or(equal(0)));
should(maybe, equal(3));
should(maybe, be(undefined));
should(maybe, be.defined.and(not(be(3))));
should(status, equal('on'));
should(status, startWith('o'));
should(anything, equal({ a: 1 }));
should(anything, be.a(BigInt).or(be.an(Error)));
should(animal, equal({ name: startWith('R') }));
should(animal, equal({ name: expect.any(String) }));
should(animal, equal({ name: jestExpect.any(String) }));
should(ages, equal(new Map([['Ada', be.above(0)]])));
should(new Date(), equal(new Date()).and(be.atLeast(new Date())));
should(dog, have.properties({ name: 'Rex', tricks: contain('sit') }));
should(dog, be.property('good').and(be.property('isGood')));
should(dogs, contain(have.properties({ name: 'Rex' })));
should(dogs, contain(dog).and(have.length(be.above(0))));
should(dogs, contain.allOf(dog, ofAnimal));
should(numbers, contain.allOf(1, 2));
should(numbers, contain.inOrder(...numbers));
should(numbers, contain.only(1).and(be.sorted));
should([status], contain.oneOf('on', 'off'));
should(new Set(numbers), contain.theSameElementsAs(numbers).and(have.size(1)));
should(ages, contain(['Ada', 36]));
should(ages, contain.key('Ada'));
should(ages, contain.value(odd));
should(scores, contain.value(1));
should(animal, contain.key('name'));
should(new URL('file:///'), exist);
should(process.stdout, be.writable);
should(promise, be.a(Promise).and(be.theSameInstanceAs(promise)));
expect(dog).toEqual({ name: startWith('R') });

let assignedLater: string | null = null;
setTimeout(() => (assignedLater = 'done'));
should(assignedLater, equal('done'));

export function isSame<T>(actual: T, expected: T, list: T[]): Assertion {
  should(list, contain(expected));
  return should(actual, equal(expected));
}

// @ts-expect-error a matcher for a narrower type
should(animal, ofDog);
// @ts-expect-error the same, inside a combination
should(animal, not(ofAnimal.or(ofDog)));
// @ts-expect-error the same, by assignment
export const widened: Matcher<Animal> = ofDog;
// @ts-expect-error a number has no length
should(3, have.length(1));
// @ts-expect-error nor has a set
should(new Set(), not(have.length(1)));
// @ts-expect-error it may be undefined
should(maybe, be.above(1));
// @ts-expect-error a number is never a string
should(n, not(equal('3')));
// @ts-expect-error the same, with be
should(n, be('3'));
// @ts-expect-error a misspelt member of a union
should(status, not(equal('of')));
// @ts-expect-error a missing property
should(dog, equal({ name: 'Rex' }));
// @ts-expect-error a nested matcher of another type
should(animal, equal({ name: be.above(1) }));
// @ts-expect-error a misspelt property
should(dog, have.properties({ nmae: 'Rex' }));
// @ts-expect-error a property of another type
should(dog, have(name(3)));
// @ts-expect-error not a boolean property
should(dog, be.property('name'));
// @ts-expect-error an element of another type
should(numbers, not(contain('1')));
// @ts-expect-error the same, among several
should(numbers, contain.noneOf(1, '2'));
// @ts-expect-error the same, in a collection
should(numbers, contain.theSameElementsAs(['1']));
// @ts-expect-error a key of another type
should(ages, contain.key(1));
// @ts-expect-error a value of another type
should(scores, contain.value('1'));
// @ts-expect-error not a collection
should(n, contain(1));
// @ts-expect-error dogs have no order
should(dogs, be.sorted);
// @ts-expect-error a string against a number
should('2', be.above(1));
// @ts-expect-error not a string
should(numbers, include('1'));
// @ts-expect-error a promise for its value
should(promise, equal(3));
// @ts-expect-error the same, under not
should(promise, not(equal(3)));
// @ts-expect-error the same, as the expected value
should(n, equal(promise));
// @ts-expect-error no matcher
should(n);
// @ts-expect-error a value for a matcher
should(n, 3);
// @ts-expect-error half a matcher
should(n, be);
// @ts-expect-error half a matcher
should(n, be.above);
// @ts-expect-error half a matcher
should(anything, not(equal));
// @ts-expect-error a predicate for a matcher
should(n, be(Number.isInteger));
// @ts-expect-error one value is too few
should(numbers, contain.oneOf(1));
// @ts-expect-error none is too few
should(numbers, contain.only());
// @ts-expect-error an async matcher
matcher(async () => ({ matches: true, failureMessage: '', negatedFailureMessage: '' }));

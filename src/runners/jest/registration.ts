// Jest keeps an error from the registration of each test and hook. To report a thrown value that is no error, it changes
// that one's message and prints its stack, whose first line is fixed once anyone has read it.
import { Error, Object } from '../../platform/builtins.js';
import { type Frame, framesOf, withFrames } from '../../platform/index.js';

export function framesOfRegistration(registration: Error): Frame[] {
  const frames = framesOf(registration);
  setFramesOfRegistration(registration, frames);
  return frames;
}

export function setFramesOfRegistration(registration: Error, frames: readonly Frame[]): void {
  Object.defineProperty(registration, 'stack', {
    configurable: true,
    get: () => withFrames(new Error(registration.message), frames).stack,
    set: (value: unknown) => Object.defineProperty(registration, 'stack', { value, writable: true }),
  });
}

import { quoteSome } from './words';

export const describeUntold = (files: string[]): string =>
  `It cannot be told which tests the changes to ${quoteSome(files, 3)} affect.`;

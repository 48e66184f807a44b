/** esbuild and Vitest both give the text of a file that is imported so. */
declare module '*.sh?raw' {
  const text: string;
  export default text;
}

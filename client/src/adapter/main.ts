import { IgtSession } from './session';

const session = new IgtSession(process.stdout);

// However the adapter ends, the tests end first.
for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => session.shutdown());
process.stdin.on('end', () => session.shutdown());
// Otherwise a closed stderr turns each report of an error into the next error, for ever.
process.stderr.on('error', () => undefined);
process.on('uncaughtException', (error) => {
  console.error(error);
  void session.endRun().finally(() => process.exit(2));
});
// cdt-gdb-adapter sends some commands without waiting, and gdb refuses them once the test has ended.
process.on('unhandledRejection', (error) => console.error(error));

session.start(process.stdin, process.stdout);
// The library would report a failed write to the client by writing to the client, for ever.
session.removeAllListeners('error').on('error', () => session.shutdown());

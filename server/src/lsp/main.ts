import { createConnection, ProposedFeatures } from 'vscode-languageserver/node';
import { setV8Flags } from '../engine/v8Flags';
import { serve } from './server';

setV8Flags();
serve(
  process.argv.includes('--node-ipc')
    ? createConnection(ProposedFeatures.all)
    : createConnection(ProposedFeatures.all, process.stdin, process.stdout),
);

const { connect } = require('node:net');
const { createInterface } = require('node:readline');
const vscode = require('vscode');

exports.activate = () => {
  const socket = connect(process.env.IGT_TEST_DRIVER);
  createInterface(socket).on('line', async (line) => {
    const { id, source, args } = JSON.parse(line);
    const reply = (answer) => socket.write(`${JSON.stringify({ id, ...answer })}\n`);
    try {
      reply({ value: await (0, eval)(`(${source})`)(vscode, ...args) });
    } catch (error) {
      reply({ error: String(error?.stack ?? error) });
    }
  });
};

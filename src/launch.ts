/** What the launchers in bin/ call: load one command's bundle and run it. */
import type { CommandSpec } from './lib/cli/command.js';

interface Bundle {
  command: CommandSpec;
  main(command: CommandSpec, argv: string[]): Promise<void>;
}

module.exports = function launch(name: string): void {
  const bundle = module.require(`./${name}.cjs`) as Bundle;
  void bundle.main(bundle.command, process.argv.slice(2));
};

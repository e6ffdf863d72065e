// Completion scripts for shells, made from the table of options.

import { type Command, COMMANDS, type Option, OPTIONS, optionsOf } from "./options.ts";

const NAMES = Object.keys(COMMANDS) as Command[];

function quote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

function choicesOf({ value }: Option): string | undefined {
  return typeof value?.completes === "object" ? value.completes.join(" ") : undefined;
}

function bash(): string {
  const offer = (words: string): string => `COMPREPLY=($(compgen -W ${quote(words)} -- "$word"))`;
  const values = [...OPTIONS].filter(([, option]) => choicesOf(option))
    .map(([name, option]) => `    --${name}) ${offer(choicesOf(option)!)}; return ;;`);
  const flagsOf = (command: Command): string =>
    offer(optionsOf(command).map(([name]) => `--${name}`).join(" "));
  return `_nobound() {
  local word=\${COMP_WORDS[COMP_CWORD]}
  case \${COMP_WORDS[COMP_CWORD - 1]} in
${values.join("\n")}
  esac
  if [[ $word == -* ]]; then
    case \${COMP_WORDS[1]} in
${NAMES.map((name) => `      ${name}) ${flagsOf(name)} ;;`).join("\n")}
      *) ${flagsOf("check")} ;;
    esac
  elif ((COMP_CWORD == 1)); then
    ${offer(NAMES.join(" "))}
  fi
}
complete -o default -F _nobound nobound
`;
}

function zsh(): string {
  const specification = ([name, option]: [string, Option]): string => {
    const choices = choicesOf(option);
    const action = choices ? `(${choices})` : option.value?.completes ? "_files" : " ";
    const value = option.value ? `:${name}:${action}` : "";
    return quote(`${option.repeats ? "*" : ""}--${name}[${option.help}]${value}`);
  };
  const call = (command: Command, operand: string): string =>
    ["_arguments", ...optionsOf(command).map(specification), operand].join(" \\\n      ");
  const first = quote(
    `*: : _alternative "commands:command:(${NAMES.join(" ")})" files:file:_files`,
  );
  return `#compdef nobound
_nobound() {
  case $words[2] in
${NAMES.map((name) => `    ${name}) ${call(name, "'*:file:_files'")} ;;`).join("\n")}
    *) ${call("check", first)} ;;
  esac
}
if [[ $funcstack[1] == _nobound ]]; then _nobound "$@"; else compdef _nobound nobound; fi
`;
}

function fish(): string {
  const commands = NAMES.map((name) =>
    `-n __fish_use_subcommand -a ${name} -d ${quote(COMMANDS[name].help)}`
  );
  const options = [...OPTIONS].map(([name, option]) => {
    const choices = choicesOf(option);
    // Without a command, the options are those of check.
    const others = NAMES.filter((command) => !option.commands.includes(command));
    const condition = option.commands.includes("check")
      ? `not __fish_seen_subcommand_from ${others.join(" ")}`
      : `__fish_seen_subcommand_from ${option.commands.join(" ")}`;
    return [
      others.length > 0 && `-n ${quote(condition)}`,
      option.short && `-s ${option.short}`,
      `-l ${name}`,
      option.value && (option.value.completes === "files" ? "-r" : "-x"),
      choices && `-a ${quote(choices)}`,
      `-d ${quote(option.help)}`,
    ].filter((part) => part).join(" ");
  });
  return [...commands, ...options].map((line) => `complete -c nobound ${line}\n`).join("");
}

/** The completion script for `shell`. */
export function completionScript(shell: "bash" | "zsh" | "fish"): string {
  return { bash, zsh, fish }[shell]();
}

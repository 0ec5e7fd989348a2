package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
)

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:        "completion",
		Usage:       "print the completion script of a shell",
		ArgsUsage:   "bash|zsh|fish",
		Description: "For example, add to ~/.bashrc: source <(xqtc completion bash)",
		Action: func(c *cli.Context) error {
			script, known := map[string]func(*cli.App) string{"bash": bashScript, "zsh": zshScript, "fish": fishScript}[c.Args().First()]
			if !known || c.NArg() != 1 {
				return wrongArguments(c)
			}
			_, err := fmt.Fprint(c.App.Writer, script(c.App))
			return err
		},
	}
}

// bashScript completes commands, each command's flags and the formats, and otherwise file names.
func bashScript(app *cli.App) string {
	var names []string
	var cases strings.Builder
	for _, command := range app.Commands {
		names = append(names, command.Name)
		fmt.Fprintf(&cases, "    %s) words='--%s' ;;\n", command.Name, strings.Join(flagNames(command), " --"))
	}
	return fmt.Sprintf(`_xqtc() {
  local current=${COMP_WORDS[COMP_CWORD]} words=
  if [[ $COMP_CWORD -eq 1 ]]; then
    words='%s --help --version'
  elif [[ ${COMP_WORDS[COMP_CWORD-1]} == --format ]]; then
    words='%s'
  elif [[ $current == -* ]]; then
    case ${COMP_WORDS[1]} in
%s    esac
  fi
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _xqtc xqtc
`, strings.Join(names, " "), strings.Join(report.Names(), " "), cases.String())
}

func zshScript(app *cli.App) string {
	return "autoload -U +X bashcompinit && bashcompinit\n" + bashScript(app)
}

func fishScript(app *cli.App) string {
	var script strings.Builder
	for _, command := range app.Commands {
		fmt.Fprintf(&script, "complete -c xqtc -f -n __fish_use_subcommand -a %s -d %q\n", command.Name, command.Usage)
		for _, name := range flagNames(command) {
			fmt.Fprintf(&script, "complete -c xqtc -n '__fish_seen_subcommand_from %s' -l %s", command.Name, name)
			if name == "format" {
				fmt.Fprintf(&script, " -x -a '%s'", strings.Join(report.Names(), " "))
			}
			script.WriteString("\n")
		}
	}
	return script.String()
}

func flagNames(command *cli.Command) []string {
	names := []string{"help"}
	for _, flag := range command.Flags {
		if name := flag.Names()[0]; name != "help" {
			names = append(names, name)
		}
	}
	return names
}

package cli

import (
	"io"

	"github.com/alecthomas/kong"
	"github.com/posener/complete"
	"github.com/willabides/kongplete"

	"github.com/rulerunner/rulerunner/backends"
)

type completionCommand struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
}

func (*completionCommand) Help() string {
	return `Examples, for ~/.bashrc, ~/.zshrc and ~/.config/fish/config.fish:

	eval "$(rulerunner completion bash)"
	eval "$(rulerunner completion zsh)"
	rulerunner completion fish | source`
}

// Each script has the shell run "rulerunner __complete", with the line so far in
// COMP_LINE. Where that offers nothing, the shell completes a file name: only it
// knows how to quote one.
var completionScripts = map[string]string{
	"bash": "complete -o default -C 'rulerunner __complete' rulerunner\n",
	"zsh": `_rulerunner() {
  local -a offers=(${(f)"$(COMP_LINE="${words[1,CURRENT-1]} $PREFIX" rulerunner __complete)"})
  compset -P '-*='
  if (( $#offers )); then compadd -a offers; else _files; fi
}
(( $+functions[compdef] )) || { autoload -U compinit && compinit }
compdef _rulerunner rulerunner
`,
	"fish": `function __rulerunner_offers
    set -lx COMP_LINE (commandline -cp | string join ' ')
    set -l flag (commandline -ct | string match -r -- '^-[^=]*=')
    rulerunner __complete | string replace -r -- '^' "$flag"
end
complete -c rulerunner -f -n 'count (__rulerunner_offers) >/dev/null' -a '(__rulerunner_offers)'
`,
}

func (c *completionCommand) Run(s *session) error {
	_, err := io.WriteString(s.stdout, completionScripts[c.Shell])
	return err
}

// offerCompletions answers one of the scripts, and then ends the program. It goes by
// the argument, as a run that only inherits COMP_LINE must still do its job.
func offerCompletions(parser *kong.Kong, args []string) {
	if len(args) == 0 || args[0] != "__complete" {
		return
	}
	var commands []string
	for _, command := range parser.Model.Children {
		commands = append(commands, command.Name)
	}
	kongplete.Complete(parser, kongplete.WithPredictors(map[string]complete.Predictor{
		"command": complete.PredictSet(commands...),
		"backend": complete.PredictSet(backends.Names()...),
	}))
}

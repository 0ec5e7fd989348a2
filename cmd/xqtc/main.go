// Command xqtc is a static type-checker for XQuery. It proves that a query gives
// a valid result on every valid input, or shows an input on which it does not.
// The commands only turn flags into calls, and results into text and an exit status.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/xqtc/xqtc/cmd/xqtc/internal/report"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/spell"
)

// A status is an exit status. A command returns one as its error when it has already said all there is to say.
type status int

// The exit statuses besides 0.
const (
	statusNo       status = 1 // invalid, unsatisfiable, or a run-time error
	statusUnusable status = 2 // a file or a flag cannot be used
	statusUnknown  status = 3
	statusAudit    status = 4 // a run contradicted an analysis
)

func (s status) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func main() {
	cli.VersionPrinter = func(c *cli.Context) { _, _ = fmt.Fprintln(c.App.Writer, versionLine()) } // as the library's does
	paceCollector()
	os.Exit(execute(os.Args, os.Stdout, os.Stderr))
}

// commands lists the commands in the order of the help.
func commands() []*cli.Command {
	return []*cli.Command{
		checkCommand(), pipelineCommand(), compatCommand(),
		typesCommand(), explainCommand(), acceptsCommand(), lspCommand(),
		validateCommand(), sampleCommand(), runCommand(), inferCommand(), satCommand(),
		initCommand(), completionCommand(),
	}
}

// execute runs a command line and returns its exit status.
func execute(args []string, stdout, stderr io.Writer) (exit int) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once

	defer func() {
		if cause := recover(); cause != nil {
			exit = fail(stderr, source.Bug(cause))
		}
	}()
	app := newApp(stdout, stderr)
	args, err := flagsFirst(app, args)
	if err == nil {
		err = app.RunContext(ctx, args)
	}
	if s, ok := errors.AsType[status](err); ok || err == nil {
		return int(s)
	}
	return fail(stderr, err)
}

func fail(stderr io.Writer, err error) int {
	_ = report.Error(stderr, err, report.Options{Color: colored(stderr)}) // there is nowhere left to report to
	return int(statusUnusable)
}

func newApp(stdout, stderr io.Writer) *cli.App {
	app := &cli.App{
		Name:      "xqtc",
		HelpName:  "xqtc",
		Usage:     "prove that an XQuery gives valid output for every valid input, or show an input that breaks it",
		UsageText: "xqtc COMMAND [ARGUMENT…] [FLAG…]",
		Description: "A SCHEMA is FILE or FILE#ROOT, where FILE is a DTD, an XSD, a WSDL or RELAX NG.\n" +
			"Exit status: 0 valid, 1 invalid, 2 a file or flag cannot be used, 3 unknown, 4 the audit failed.",
		Version:   version(),
		Commands:  commands(),
		Writer:    stdout,
		ErrWriter: stderr,
		Action:    noCommand,

		DisableSliceFlagSeparator: true, // a path may hold a comma
		ExitErrHandler:            func(*cli.Context, error) {},
		OnUsageError:              usageError,
	}
	for _, command := range app.Commands {
		command.OnUsageError, command.HideHelpCommand = usageError, true
	}
	return app
}

func noCommand(c *cli.Context) error {
	if c.NArg() == 0 {
		c.App.Writer = c.App.ErrWriter
		return errors.Join(cli.ShowAppHelp(c), statusUnusable)
	}
	var names []string
	for _, command := range c.App.Commands {
		names = append(names, command.Name)
	}
	err := &source.Error{Message: fmt.Sprintf("there is no command %q", c.Args().First()), Hint: "see xqtc --help"}
	if near := spell.Nearest(c.Args().First(), names); near != "" {
		err.Hint = "did you mean xqtc " + near + "?"
	}
	return err
}

func usageError(c *cli.Context, err error, _ bool) error {
	return &source.Error{Message: err.Error(), Hint: "see " + c.Command.HelpName + " --help"}
}

// wrongArguments is the error of a command that was given too many or too few.
func wrongArguments(c *cli.Context) error {
	return usageError(c, fmt.Errorf("the form is %s %s", c.Command.HelpName, c.Command.ArgsUsage), false)
}

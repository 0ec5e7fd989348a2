package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/textproto"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"
)

const catalogSettings = `[[check]]
query = "*.xq"
in = "catalog.xsd#Catalog"
out = "discs.dtd#Products"
`

type object = map[string]any

// editor times the language server from an edit of the catalogue example to its diagnostics at the client.
func (b *bench) editor() ([]line, error) {
	if b.conformance == "" {
		return nil, errNoConformance
	}
	dir := filepath.Join(b.tmp, "editor")
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(b.conformance, "cases", "core", "catalog"))); err != nil {
		return nil, err
	}
	if err := os.WriteFile(filepath.Join(dir, "xqtc.toml"), []byte(catalogSettings), 0o600); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(b.ctx, defaultLimit)
	defer cancel()
	server := exec.CommandContext(ctx, b.xqtc, "lsp")
	in, errIn := server.StdoutPipe()
	out, errOut := server.StdinPipe()
	if err := errors.Join(errIn, errOut, server.Start()); err != nil {
		return nil, err
	}
	edits, err := client{bufio.NewReader(in), out}.timeEdits(dir, quickRounds*max(b.runs, 1))
	if err := errors.Join(err, out.Close(), server.Wait()); err != nil {
		return nil, err
	}
	state := server.ProcessState
	ours := usage{wall: median(edits).wall, cpu: (state.UserTime() + state.SystemTime()) / time.Duration(len(edits)), peak: peakMemory(state)}
	return []line{{
		work: "`lsp`, from an edit to its diagnostics", ours: ours, result: "the slowest takes " + short(worst(edits).wall),
		target: "under 100 ms", met: worst(edits).wall < 100*time.Millisecond,
	}}, nil
}

// A client is the editor's end of a language server.
type client struct {
	in  *bufio.Reader
	out io.Writer
}

// timeEdits opens the mended query, and then breaks and mends it in turn. Every text is new to the server.
func (c client) timeEdits(dir string, rounds int) (edits []usage, err error) {
	mended, errMended := os.ReadFile(filepath.Join(dir, "mended.xq"))
	broken, errBroken := os.ReadFile(filepath.Join(dir, "sleeve-leaks.xq"))
	uri := (&url.URL{Scheme: "file", Path: filepath.ToSlash(filepath.Join(dir, "mended.xq"))}).String()
	if err := errors.Join(errMended, errBroken,
		c.send(object{"id": 1, "method": "initialize", "params": object{}}),
		c.send(object{"method": "textDocument/didOpen", "params": object{"textDocument": object{"uri": uri, "text": string(mended)}}}),
	); err != nil {
		return nil, err
	}
	for version := 1; version <= 2*rounds; version++ {
		text, faulty := mended, version%2 == 1
		if faulty {
			text = broken
		}
		start := time.Now()
		if err := errors.Join(c.send(object{"method": "textDocument/didChange", "params": object{
			"textDocument":   object{"uri": uri, "version": version},
			"contentChanges": []object{{"text": fmt.Sprintf("%s(: %d :)", text, version)}},
		}}), c.await(faulty)); err != nil {
			return nil, err
		}
		edits = append(edits, usage{wall: time.Since(start)})
	}
	return edits, errors.Join(c.send(object{"id": 2, "method": "shutdown"}), c.send(object{"method": "exit"}))
}

func (c client) send(message object) error {
	message["jsonrpc"] = "2.0"
	body, err := json.Marshal(message)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(c.out, "Content-Length: %d\r\n\r\n%s", len(body), body)
	return err
}

// await reads messages up to the diagnostics that have the example's fault, or that lack it.
func (c client) await(faulty bool) error {
	type diagnostic struct{ Code string }
	for {
		header, err := textproto.NewReader(c.in).ReadMIMEHeader()
		if err != nil {
			return fmt.Errorf("the server sent no diagnostics: %w", err)
		}
		length, err := strconv.ParseInt(header.Get("Content-Length"), 10, 64)
		if err != nil {
			return err
		}
		var m struct {
			Method string
			Params struct{ Diagnostics []diagnostic }
		}
		body, err := io.ReadAll(io.LimitReader(c.in, length))
		if err := errors.Join(err, json.Unmarshal(body, &m)); err != nil {
			return err
		}
		if m.Method == "textDocument/publishDiagnostics" && slices.Contains(m.Params.Diagnostics, diagnostic{"unexpected-element"}) == faulty {
			return nil
		}
	}
}

package lsp

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"
)

// maxMessage is the size in bytes of the largest message that is read.
const maxMessage = 256 << 20

// A message is a request, a notification or a response of JSON-RPC 2.0.
type message struct {
	Version string          `json:"jsonrpc"`
	ID      json.RawMessage `json:"id,omitempty"`
	Method  string          `json:"method,omitempty"`
	Params  json.RawMessage `json:"params,omitempty"`
	Result  json.RawMessage `json:"result,omitempty"`
	Error   *failure        `json:"error,omitempty"`
}

// A failure is the error in a response.
type failure struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

func (f *failure) Error() string { return f.Message }

// The codes of failures.
const (
	parseError       = -32700
	invalidRequest   = -32600
	methodNotFound   = -32601
	invalidParams    = -32602
	internalError    = -32603
	notInitialized   = -32002
	requestCancelled = -32800
)

// A connection carries messages, each after a Content-Length header. One goroutine reads, and any may write.
type connection struct {
	in    *bufio.Reader
	out   io.Writer
	mutex sync.Mutex
	sent  int // requests so far
}

// read returns the next message. Its error is a *failure if the stream can still be followed.
func (c *connection) read() (m message, err error) {
	length := -1
	for {
		line, err := c.in.ReadSlice('\n')
		if err != nil {
			return m, err
		}
		name, value, _ := strings.Cut(strings.TrimSpace(string(line)), ":")
		if name == "" {
			break
		}
		if n, err := strconv.Atoi(strings.TrimSpace(value)); err == nil && strings.EqualFold(name, "Content-Length") {
			length = n
		}
	}
	if length < 0 || length > maxMessage {
		return m, fmt.Errorf("a message needs a Content-Length header within the limit of %d bytes", maxMessage)
	}
	body := make([]byte, length)
	if _, err := io.ReadFull(c.in, body); err != nil {
		return m, err
	}
	if err := json.Unmarshal(body, &m); err != nil {
		return m, &failure{parseError, err.Error()}
	}
	return m, nil
}

func (c *connection) write(m message) {
	m.Version = "2.0"
	body := encode(m)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	_, _ = fmt.Fprintf(c.out, "Content-Length: %d\r\n\r\n%s", len(body), body) // if the peer has gone, the next read says so
}

func (c *connection) notify(method string, params any) {
	c.write(message{Method: method, Params: encode(params)})
}

// ask sends a request, and returns its ID.
func (c *connection) ask(method string, params any) json.RawMessage {
	c.mutex.Lock()
	c.sent++
	id := encode(c.sent)
	c.mutex.Unlock()
	c.write(message{ID: id, Method: method, Params: encode(params)})
	return id
}

func (c *connection) reply(id json.RawMessage, result any, err error) {
	if err == nil {
		c.write(message{ID: id, Result: encode(result)})
		return
	}
	f, ok := errors.AsType[*failure](err)
	if !ok {
		f = &failure{internalError, err.Error()}
	}
	c.write(message{ID: id, Error: f})
}

func encode(value any) json.RawMessage {
	data, _ := json.Marshal(value) // the protocol's types hold nothing that can fail
	return data
}

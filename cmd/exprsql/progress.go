package main

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const (
	progressAfter = time.Second
	progressEvery = 250 * time.Millisecond
)

// A progress passes output on, and keeps one line of a terminal up to date with how
// much has passed. It writes no escape sequences.
type progress struct {
	out, terminal io.Writer
	shared        bool // out is the terminal too, so the line ends at the first output
	rows          atomic.Int64

	mu      sync.Mutex
	bytes   int
	writing bool
	drawn   int // the columns of the line
	drawnAt int // bytes, when it was drawn
	ended   bool
}

// start shows the line once the query has taken a while. Call end to take it away.
func (p *progress) start() (end func()) {
	began, ticker, done := time.Now(), time.NewTicker(progressEvery), make(chan struct{})
	go func() {
		defer ticker.Stop()
		for {
			select {
			case now := <-ticker.C:
				p.draw(now.Sub(began))
			case <-done:
				return
			}
		}
	}()
	return func() {
		close(done)
		p.mu.Lock()
		defer p.mu.Unlock()
		p.endLocked()
	}
}

func (p *progress) Write(data []byte) (int, error) {
	p.mu.Lock()
	if p.writing = true; p.shared {
		p.endLocked()
	}
	p.mu.Unlock()
	n, err := p.out.Write(data)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.writing, p.bytes = false, p.bytes+n
	return n, err
}

func (p *progress) draw(elapsed time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	stalled := p.writing && p.bytes == p.drawnAt // as by a pager, whose screen must be left alone
	if p.drawnAt = p.bytes; p.ended || stalled || elapsed < progressAfter {
		return
	}
	line := "waiting for the server"
	if rows := p.rows.Load(); rows > 0 {
		line = fmt.Sprintf("rows: %d, %.1f MB", rows, float64(p.bytes)/1e6)
	}
	line = fmt.Sprintf("%-*s", p.drawn, line+", "+elapsed.Truncate(time.Second).String())
	p.drawn = min(len(line), widthOf(p.terminal)-1)
	fmt.Fprintf(p.terminal, "\r%s", line[:p.drawn])
}

func (p *progress) endLocked() {
	const echo = len("^C") // which the terminal may have added
	if p.drawn > 0 {
		fmt.Fprintf(p.terminal, "\r%s\r", strings.Repeat(" ", min(p.drawn+echo, widthOf(p.terminal)-1)))
	}
	p.drawn, p.ended = 0, true
}

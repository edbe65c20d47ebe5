// Package workers has only tests: those of real worker processes on a real NATS server.
package workers

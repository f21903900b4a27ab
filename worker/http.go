package worker

import (
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/forksweep/forksweep/internal/base/httpauth"
	"github.com/forksweep/forksweep/internal/broker"
)

func (w *worker) serveHTTP(conn *broker.Conn) (stop func()) {
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", httpauth.Require(w.HTTPToken, promhttp.HandlerFor(w.metrics(conn), promhttp.HandlerOpts{})))
	routes.HandleFunc("GET /healthz", func(response http.ResponseWriter, _ *http.Request) {
		if !conn.Connected() {
			http.Error(response, "no connection to the broker", http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(response, "ok")
	})
	server := &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
	go func() { _ = server.Serve(w.HTTP) }()
	return func() { _ = server.Close() }
}

func (w *worker) metrics(conn *broker.Conn) *prometheus.Registry {
	registry := prometheus.NewRegistry()
	gauge := func(name, help string, value func() float64) {
		registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "forksweep_worker_" + name, Help: help}, value))
	}
	counter := func(name, help string, labels prometheus.Labels, value func() float64) {
		registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "forksweep_worker_" + name, Help: help, ConstLabels: labels}, value))
	}
	gauge("slots", "Tasks that can run at once.", func() float64 { return float64(w.Slots) })
	gauge("busy_slots", "Tasks running now.", func() float64 { return float64(w.busy.Load()) })
	gauge("connected", "1 while the broker is reachable.", func() float64 {
		if conn.Connected() {
			return 1
		}
		return 0
	})
	counter("busy_seconds_total", "Slot time spent on tasks that have ended.", nil,
		func() float64 { return time.Duration(w.busyTime.Load()).Seconds() })
	for o, name := range [outcomeCount]string{finished: "finished", failed: "failed", handedBack: "handed_back"} {
		counter("tasks_total", "Tasks that have ended, by outcome.", prometheus.Labels{"outcome": name},
			func() float64 { return float64(w.outcomes[o].Load()) })
	}
	return registry
}

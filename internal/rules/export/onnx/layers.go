package onnx

import (
	"fmt"
	"slices"
)

// This file turns a network into ONNX's operators.
//
// A layer is a product with a sparse matrix. ONNX has no operator for that, and a dense
// matrix would grow with the square of the rules. So a layer gathers the input of each
// connection, weighs it, and takes each unit's sum as a difference of running sums.
// A tensor within the graph has a row for each unit and a column for each trace, so that
// those operators move whole rows.

// A layerWriter writes the layers of one network into a graph.
type layerWriter struct {
	*network
	graph *graph
	// tensors has the tensor of each layer so far, from the inputs on. rows has each unit's row in its own.
	tensors []string
	rows    map[unit]int64
}

func (m *monitor) graph() *graph {
	g := &graph{}
	stateSize, properties := int64(len(m.next)), int64(len(m.verdicts)/4)
	g.addInput("state", stateSize)
	g.addInput("observed", int64(len(m.observations)))
	g.addOutput("next", stateSize)
	g.addOutput("verdict", properties, 4)
	g.addFloats("zero", nil, 0)
	g.addFloats("one", nil, 1)
	g.addInts("first_axis", nil, 0)

	w := layerWriter{network: &m.network, graph: g, rows: map[unit]int64{}}
	w.tensors = []string{g.addNode("inputs", "Transpose", g.addConcat("inputs_by_trace", 1, "state", "observed"))}
	for place := range m.inputs {
		w.rows[m.input(place)] = int64(place)
	}
	for i, layer := range m.layers(slices.Concat(m.next, m.verdicts)) {
		w.addLayer(fmt.Sprintf("layer%d_", i+1), layer)
	}
	g.addNode("next", "Transpose", w.gather("next_by_unit", m.next))
	verdicts := g.addNode("verdicts_by_trace", "Transpose", w.gather("verdicts_by_unit", m.verdicts))
	g.addNode("verdict", "Reshape", verdicts, g.addInts("verdict_shape", []int64{3}, 0, properties, 4)) // 0 keeps the batch
	return g
}

// gather makes a tensor of the rows of some units. It takes each row from its own layer,
// since a tensor of all layers so far would be copied for each layer.
func (w *layerWriter) gather(name string, units []unit) string {
	byLayer := make([][]unit, len(w.tensors))
	for _, u := range slices.Compact(slices.Sorted(slices.Values(units))) {
		layer := w.neurons[u].layer
		byLayer[layer] = append(byLayer[layer], u)
	}
	var parts []string
	places := map[unit]int64{}
	for layer, taken := range byLayer {
		if len(taken) > 0 {
			parts = append(parts, w.addRows(fmt.Sprintf("%s_from%d", name, layer), w.tensors[layer], taken, w.rows))
		}
		for _, u := range taken {
			places[u] = int64(len(places))
		}
	}
	return w.addRows(name, w.graph.addConcat(name+"_once", 0, parts...), units, places)
}

// addRows makes a tensor of the rows that some units have in another.
func (w *layerWriter) addRows(name, from string, units []unit, rowOf map[unit]int64) string {
	rows := make([]int64, len(units))
	for i, u := range units {
		rows[i] = rowOf[u]
	}
	return w.graph.addNode(name, "Gather", from, w.graph.addInts(name+"_rows", []int64{int64(len(rows))}, rows...))
}

func (w *layerWriter) addLayer(prefix string, layer []unit) {
	// The first connection has no weight, so that the running sum starts at 0.
	sources, weights := []unit{firstInput}, []float32{0}
	var starts, ends []int64
	var biases []float32
	for _, u := range layer {
		made := &w.neurons[u]
		starts = append(starts, int64(len(sources)-1))
		sources = append(append(sources, made.exciting...), made.inhibiting...)
		weights = append(weights, slices.Repeat([]float32{1}, len(made.exciting))...)
		weights = append(weights, slices.Repeat([]float32{-1}, len(made.inhibiting))...)
		ends = append(ends, int64(len(sources)-1))
		biases = append(biases, float32(made.bias))
	}
	g, units := w.graph, int64(len(layer))
	weighted := g.addNode(prefix+"weighted", "Mul", w.gather(prefix+"inputs", sources), g.addFloats(prefix+"weights", []int64{int64(len(weights)), 1}, weights...))
	running := g.addNode(prefix+"running", "CumSum", weighted, "first_axis")
	before := g.addNode(prefix+"before", "Gather", running, g.addInts(prefix+"starts", []int64{units}, starts...))
	after := g.addNode(prefix+"after", "Gather", running, g.addInts(prefix+"ends", []int64{units}, ends...))
	sums := g.addNode(prefix+"sums", "Sub", after, before)
	biased := g.addNode(prefix+"biased", "Add", sums, g.addFloats(prefix+"biases", []int64{units, 1}, biases...))
	w.tensors = append(w.tensors, g.addNode(prefix+"units", "Clip", biased, "zero", "one"))
	for row, u := range layer {
		w.rows[u] = int64(row)
	}
}

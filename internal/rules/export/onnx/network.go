package onnx

import (
	"fmt"
	"slices"
)

// A unit is the place of a neuron in its network.
type unit int

// The units that every network starts with. Its inputs follow.
const (
	never unit = iota
	always
	firstInput
)

// A neuron's value is its bias plus its exciting inputs less its inhibiting ones, cut to the range from 0 to 1.
type neuron struct {
	exciting, inhibiting []unit
	bias                 int
	// layer is 0 for an input of the network.
	layer int
}

// A network is a set of neurons in which no two compute the same sum.
type network struct {
	neurons []neuron
	inputs  int
	bySum   map[string]unit
}

func newNetwork(inputs int) network {
	n := network{neurons: make([]neuron, int(firstInput)+inputs), inputs: inputs, bySum: map[string]unit{}}
	n.neurons[never].layer = 1
	n.neurons[always] = neuron{bias: 1, layer: 1}
	return n
}

func (*network) input(place int) unit { return firstInput + unit(place) }

// all returns a unit that fires if each of on does, and none of off.
func (n *network) all(on, off []unit) unit {
	on, off = without(on, always), without(off, never)
	switch {
	case slices.Contains(on, never), slices.Contains(off, always):
		return never
	case len(on) == 0 && len(off) == 0:
		return always
	case len(on) == 1 && len(off) == 0:
		return on[0]
	}
	return n.add(neuron{exciting: on, inhibiting: off, bias: 1 - len(on)})
}

// any returns a unit that fires if one of the given ones does.
func (n *network) any(units []unit) unit {
	units = without(units, never)
	switch {
	case len(units) == 0:
		return never
	case slices.Contains(units, always):
		return always
	case len(units) == 1:
		return units[0]
	}
	return n.add(neuron{exciting: units})
}

// without returns the other units, each once and in order.
func without(units []unit, neutral unit) []unit {
	return slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(units))), func(u unit) bool { return u == neutral })
}

func (n *network) add(made neuron) unit {
	sum := fmt.Sprint(made.exciting, made.inhibiting, made.bias)
	if u, known := n.bySum[sum]; known {
		return u
	}
	for _, u := range slices.Concat(made.exciting, made.inhibiting) {
		made.layer = max(made.layer, n.neurons[u].layer+1)
	}
	n.bySum[sum] = unit(len(n.neurons))
	n.neurons = append(n.neurons, made)
	return n.bySum[sum]
}

// layers lists, layer by layer from the first above the inputs, the units that the outputs depend on.
func (n *network) layers(outputs []unit) (layers [][]unit) {
	needed := make([]bool, len(n.neurons))
	for _, u := range outputs {
		needed[u] = true
	}
	for u, made := range slices.Backward(n.neurons) {
		if !needed[u] || made.layer == 0 {
			continue
		}
		for _, input := range slices.Concat(made.exciting, made.inhibiting) {
			needed[input] = true
		}
		if lacking := made.layer - len(layers); lacking > 0 {
			layers = append(layers, make([][]unit, lacking)...)
		}
		layers[made.layer-1] = append(layers[made.layer-1], unit(u))
	}
	return layers
}

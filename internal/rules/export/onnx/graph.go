package onnx

import (
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

// This file writes the few messages of onnx.proto that a network needs. Their fields go by
// number, with the name in a comment, since ONNX publishes no package for Go.

// Every runtime since 2020 reads these versions.
const irVersion, operatorSet = 7, 13

// The numbers of TensorProto.DataType, and that of an integer in AttributeProto.AttributeType.
const floatType, int64Type, intAttribute = 1, 7, 2

// A message is an encoded protocol buffer.
type message []byte

func (m message) withNumber(field protowire.Number, n int64) message {
	return protowire.AppendVarint(protowire.AppendTag(m, field, protowire.VarintType), uint64(n))
}

func (m message) with(field protowire.Number, content []byte) message {
	return protowire.AppendBytes(protowire.AppendTag(m, field, protowire.BytesType), content)
}

func (m message) withText(field protowire.Number, text string) message {
	return m.with(field, []byte(text))
}

// A graph is a GraphProto in the making. A method that adds a tensor returns the tensor's name.
type graph struct{ encoded message }

func (g *graph) addInput(name string, sizes ...int64) {
	g.encoded = g.encoded.with(11, batchOfFloats(name, sizes)) // input
}

func (g *graph) addOutput(name string, sizes ...int64) {
	g.encoded = g.encoded.with(12, batchOfFloats(name, sizes)) // output
}

// batchOfFloats returns a ValueInfoProto whose first dimension is open.
func batchOfFloats(name string, sizes []int64) message {
	shape := message{}.with(1, message{}.withText(2, "batch")) // dim, dim_param
	for _, size := range sizes {
		shape = shape.with(1, message{}.withNumber(1, size)) // dim, dim_value
	}
	tensor := message{}.withNumber(1, floatType).with(2, shape)           // elem_type, shape
	return message{}.withText(1, name).with(2, message{}.with(1, tensor)) // name, type, tensor_type
}

// addFloats adds a constant. A nil shape makes it a scalar.
func (g *graph) addFloats(name string, shape []int64, values ...float32) string {
	var packed []byte
	for _, v := range values {
		packed = protowire.AppendFixed32(packed, math.Float32bits(v))
	}
	return g.addConstant(name, shape, message{}.withNumber(2, floatType).with(4, packed)) // data_type, float_data
}

func (g *graph) addInts(name string, shape []int64, values ...int64) string {
	var packed []byte
	for _, v := range values {
		packed = protowire.AppendVarint(packed, uint64(v))
	}
	return g.addConstant(name, shape, message{}.withNumber(2, int64Type).with(7, packed)) // data_type, int64_data
}

func (g *graph) addConstant(name string, shape []int64, tensor message) string {
	for _, size := range shape {
		tensor = tensor.withNumber(1, size) // dims
	}
	g.encoded = g.encoded.with(5, tensor.withText(8, name)) // initializer, name
	return name
}

func (g *graph) addNode(output, operator string, inputs ...string) string {
	g.encoded = g.encoded.with(1, node(output, operator, inputs)) // node
	return output
}

func (g *graph) addConcat(output string, axis int64, inputs ...string) string {
	attribute := message{}.withText(1, "axis").withNumber(3, axis).withNumber(20, intAttribute) // name, i, type
	g.encoded = g.encoded.with(1, node(output, "Concat", inputs).with(5, attribute))            // node, attribute
	return output
}

func node(output, operator string, inputs []string) (m message) {
	for _, input := range inputs {
		m = m.withText(1, input) // input
	}
	return m.withText(2, output).withText(3, output).withText(4, operator) // output, name, op_type
}

// encodeModel returns a ModelProto. Each entry of the metadata is a key and its value.
func encodeModel(g *graph, metadata [][2]string) message {
	model := message{}.withNumber(1, irVersion).withText(2, "RuleRunner") // ir_version, producer_name
	model = model.with(7, g.encoded.withText(2, "monitor"))               // graph, name
	model = model.with(8, message{}.withNumber(2, operatorSet))           // opset_import, version
	for _, entry := range metadata {
		model = model.with(14, message{}.withText(1, entry[0]).withText(2, entry[1])) // metadata_props, key, value
	}
	return model
}

// Answers with every document that net/http, encoding/json and protojson make of a request.
package main

import (
	"bytes"
	"encoding/json"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"
)

// One recursive type has room for every shape of field that the tests guard.
type record struct {
	RedirectURL  string   `json:"redirect_url,omitempty"`
	RedirectURIs []string `json:"redirect_uris,omitempty"`
	Next         string   `json:"next,omitempty"`
	URL          string   `json:"url,omitempty"`
	Flow         *record  `json:"flow,omitempty"`
	Data         *record  `json:"data,omitempty"`
	Input        *record  `json:"input,omitempty"`
	Items        []record `json:"items,omitempty"`
}

const schema = `name: "record.proto" syntax: "proto3" message_type { name: "Record"
	field { number: 1 name: "redirect_url" type: TYPE_STRING }
	field { number: 2 name: "redirect_uris" type: TYPE_STRING label: LABEL_REPEATED }
	field { number: 3 name: "next" type: TYPE_STRING }
	field { number: 4 name: "url" type: TYPE_STRING }
	field { number: 5 name: "flow" type: TYPE_MESSAGE type_name: ".Record" }
	field { number: 6 name: "data" type: TYPE_MESSAGE type_name: ".Record" }
	field { number: 7 name: "input" type: TYPE_MESSAGE type_name: ".Record" }
	field { number: 8 name: "items" type: TYPE_MESSAGE type_name: ".Record" label: LABEL_REPEATED }
}`

var recordMessage = describeRecord()

func describeRecord() protoreflect.MessageDescriptor {
	var described descriptorpb.FileDescriptorProto
	if err := prototext.Unmarshal([]byte(schema), &described); err != nil {
		log.Fatal(err)
	}
	file, err := protodesc.NewFile(&described, nil)
	if err != nil {
		log.Fatal(err)
	}
	return file.Messages().Get(0)
}

// Names are nested at their dots, as gRPC gateways and form binders do.
func readForm(request *http.Request) (documents []any) {
	// An error leaves what was read before it, and FormValue ignores it too.
	_ = request.ParseMultipartForm(1 << 20)
	for name, values := range request.Form {
		var document any = values
		steps := strings.Split(name, ".")
		for i := len(steps) - 1; i >= 0; i-- {
			document = map[string]any{steps[i]: document}
		}
		documents = append(documents, document)
	}
	return documents
}

// A Decoder stops after the first value, whatever follows it.
func readJSON(body []byte) (documents []any) {
	for _, document := range []any{new(record), new([]record)} {
		if json.NewDecoder(bytes.NewReader(body)).Decode(document) == nil {
			documents = append(documents, document)
		}
	}
	message := dynamicpb.NewMessage(recordMessage)
	if (protojson.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(body, message) == nil {
		text := protojson.MarshalOptions{UseProtoNames: true}.Format(message)
		documents = append(documents, json.RawMessage(text))
	}
	return documents
}

func report(response http.ResponseWriter, request *http.Request) {
	body, _ := io.ReadAll(request.Body)
	request.Body = io.NopCloser(bytes.NewReader(body))
	documents := append(append([]any{}, readForm(request)...), readJSON(body)...)
	if err := json.NewEncoder(response).Encode(documents); err != nil {
		log.Print(err)
	}
}

func main() {
	address := net.JoinHostPort(os.Args[1], os.Args[2])
	log.Fatal(http.ListenAndServe(address, http.HandlerFunc(report)))
}

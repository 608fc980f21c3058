// client KIND VALUE FILE URL...: sends the field to each URL, and prints each answer on a line.
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func post(kind, value, file, target string) (*http.Response, error) {
	switch kind {
	case "form":
		return http.PostForm(target, url.Values{"name": {"Zoë & co"}, "redirect_url": {value}})
	case "json":
		body := must(json.Marshal(map[string]string{"name": "<Zoë>", "redirect_url": value}))
		return http.Post(target, "application/json", bytes.NewReader(body))
	}
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	must(must(form.CreateFormFile("upload", filepath.Base(file))).Write(must(os.ReadFile(file))))
	must(form.CreateFormFile("nothing chosen", ""))
	check(form.WriteField("redirect_url", value))
	check(form.Close())
	// Hiding the length makes it a chunked upload, as from a pipe.
	return http.Post(target, form.FormDataContentType(), io.MultiReader(&body))
}

func main() {
	for _, target := range os.Args[4:] {
		response := must(post(os.Args[1], os.Args[2], os.Args[3], target))
		fmt.Printf("%s\n", bytes.TrimSpace(must(io.ReadAll(response.Body))))
	}
}

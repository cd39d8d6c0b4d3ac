// Feeds each job's requests to its generated receiver, and prints the statuses.
// The test writes the list of handlers beside this file.
package main

import (
	"encoding/json"
	"net/http"
	"os"
)

type job struct {
	Requests []struct {
		Env, Headers map[string]string
		Body         []byte
	}
}

func main() {
	var jobs []job
	data, _ := os.ReadFile("jobs.json")
	if err := json.Unmarshal(data, &jobs); err != nil {
		panic(err)
	}
	results := make([][]int, len(jobs))
	for index, job := range jobs {
		for _, request := range job.Requests {
			for name, value := range request.Env {
				os.Setenv(name, value)
			}
			headers := http.Header{}
			for name, value := range request.Headers {
				headers.Set(name, value)
			}
			results[index] = append(results[index], handlers[index](headers, request.Body))
		}
	}
	json.NewEncoder(os.Stdout).Encode(results)
}

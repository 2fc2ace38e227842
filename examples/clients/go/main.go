// This program uses a client that oapi-codegen has generated with its default settings:
//
//	go generate && go run . http://127.0.0.1:8080
//
// It builds one problem from Go values, and then solves the example of every type.
package main

//go:generate go tool oapi-codegen -generate types,client -package main -o client.gen.go ../../../openapi.yaml

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
)

func main() {
	client, err := NewClientWithResponses(os.Args[1])
	if err == nil {
		err = errors.Join(placeAStore(context.Background(), client), solveExamples(context.Background(), client))
	}
	if err != nil {
		log.Fatal(err)
	}
}

// solve submits a job, waits for it, and returns it with its result.
func solve(ctx context.Context, client *ClientWithResponses, submission Submission) (*Job, *Result, error) {
	submitted, err := client.SubmitJobWithResponse(ctx, nil, submission)
	if err != nil {
		return nil, nil, err
	}
	job := submitted.JSON202
	if job == nil {
		return nil, nil, fmt.Errorf("the job was refused: %s", submitted.Body)
	}
	for job.FinishedAt == nil {
		later, err := client.GetJobWithResponse(ctx, job.Id, &GetJobParams{Wait: new(30.0)})
		if err != nil || later.JSON200 == nil {
			return nil, nil, errors.Join(errors.New("the job could not be read"), err)
		}
		job = later.JSON200
	}
	reply, err := client.GetResultWithResponse(ctx, job.Id, nil)
	if err != nil || reply.JSON200 == nil {
		return nil, nil, errors.Join(errors.New("the job has no result"), err)
	}
	return job, reply.JSON200, nil
}

// placeAStore has invented places in a national grid, which need all the digits of a float64.
func placeAStore(ctx context.Context, client *ClientWithResponses) error {
	problem := HuffProblem{NewFacility: NewFacility{Quality: QualityRange{Min: 2, Max: 2}}}
	var submission Submission
	err := errors.Join(
		problem.Demand.FromDemandTable0(DemandTable0{
			{X: new(429561.54), Y: new(5433904.56), Weight: new(900.0)},
			{X: new(429575.25), Y: new(5433911.07), Weight: new(400.0)},
		}),
		problem.Facilities.FromFacilityTable0(FacilityTable0{{X: new(429570.0), Y: new(5433900.0), Quality: new(3.0)}}),
	)
	if err = errors.Join(err, submission.FromHuffSubmission(HuffSubmission{Problem: problem})); err != nil {
		return err
	}
	job, result, err := solve(ctx, client, submission)
	if err != nil {
		return err
	}
	huff, err := result.AsHuffResult()
	if err != nil || huff.Solution == nil {
		return errors.Join(errors.New("there is no solution"), err)
	}
	fmt.Println("the store goes to", huff.Solution.Location)
	return checkPlan(ctx, client, job, Plan{"location": huff.Solution.Location})
}

// checkPlan fails unless a plan is still allowed after its way through the client's types.
func checkPlan(ctx context.Context, client *ClientWithResponses, job *Job, plan Plan) error {
	score, err := client.EvaluateForJobWithResponse(ctx, job.Id, plan)
	if err == nil && (score.JSON200 == nil || !score.JSON200.Feasible) {
		err = fmt.Errorf("the plan of the %s job is refused: %s", job.Type, score.Body)
	}
	return err
}

// convert takes a value through JSON.
func convert(from, to any) error {
	text, err := json.Marshal(from)
	return errors.Join(err, json.Unmarshal(text, to))
}

func solveExamples(ctx context.Context, client *ClientWithResponses) error {
	listed, err := client.ListProblemTypesWithResponse(ctx)
	if err != nil || listed.JSON200 == nil {
		return errors.Join(errors.New("the types could not be listed"), err)
	}
	for _, kind := range listed.JSON200.Types {
		if err := solveExample(ctx, client, kind.Example); err != nil {
			return fmt.Errorf("%s: %w", kind.Name, err)
		}
	}
	return nil
}

// solveExample sends what the type's own struct writes, and scores what its result's struct has read.
func solveExample(ctx context.Context, client *ClientWithResponses, example Submission) error {
	typed, err := example.ValueByDiscriminator()
	var submission Submission
	if err = errors.Join(err, convert(typed, &submission)); err != nil {
		return err
	}
	job, result, err := solve(ctx, client, submission)
	if err != nil {
		return err
	}
	typed, err = result.ValueByDiscriminator()
	var answer struct {
		Outcome  string
		Solution Plan
	}
	if err = errors.Join(err, convert(typed, &answer)); err != nil {
		return err
	}
	fmt.Printf("%s: %s, as a %T\n", job.Type, answer.Outcome, typed)
	return checkPlan(ctx, client, job, answer.Solution)
}

package bnb

import "math"

type node[B any] struct {
	bound, noise float64
	box          B
}

// queue is a binary heap with the highest bound first. Unlike container/heap, it does not allocate for each node.
type queue[B any] []node[B]

// top is the highest bound, or −Inf if the queue is empty.
func (q queue[B]) top() float64 {
	if len(q) == 0 {
		return math.Inf(-1)
	}
	return q[0].bound
}

func (q *queue[B]) push(n *node[B]) {
	*q = append(*q, *n)
	heap, i := *q, len(*q)-1
	for ; i > 0 && heap[(i-1)/2].bound < n.bound; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = *n
}

func (q *queue[B]) pop() node[B] {
	heap := *q
	size := len(heap) - 1
	first, last, i := heap[0], heap[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && heap[child+1].bound > heap[child].bound {
			child++
		}
		if heap[child].bound <= last.bound {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = last
	*q = heap[:size]
	return first
}

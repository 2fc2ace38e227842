//go:build !linux

package parallel

// Other systems place the threads as they see fit.

func processor() int { return -1 }
func leave(int)      {}
func giveWay()       {}

// Package dataset turns a config into data. There are two sources: [Generate] simulates a known
// law, and [Observe] reads files. A model's training sees only its [Lesson], which holds no true law.
package dataset

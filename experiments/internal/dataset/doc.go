// Package dataset turns a config into data. There are two sources: [Generate] simulates a known
// law, and [Observe] reads files. A model's training sees only its [Task], which holds no true law.
package dataset

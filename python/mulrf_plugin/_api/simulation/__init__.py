"""Species trees and gene families with a known history."""

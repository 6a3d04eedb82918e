"""All equilibria, as extreme points and components."""

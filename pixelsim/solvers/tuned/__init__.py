"""The tuned forms of the schemes: the same searches as in `plain`, on compiled kernels."""

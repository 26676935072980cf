"""The paper's branch and bound: `driver` alternates with water-filling, `kernel` searches."""

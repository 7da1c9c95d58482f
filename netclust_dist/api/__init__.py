"""A module for each public function. They join the parts below, and hold no statistics."""

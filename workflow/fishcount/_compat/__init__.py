"""What keeps programs written for earlier releases working. Live code never imports it."""

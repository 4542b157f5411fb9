// For a page that waits for runs to end.
setTimeout(() => location.reload(), 2000);

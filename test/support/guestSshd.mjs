/** Readies a guest for sshd. It sees this machine's accounts, where root may be locked, so it gets a file of its own. */
export const ROOT_MAY_LOG_IN = [
  'mkdir -p /run/sshd',
  "{ echo 'root:*:0:0::/root:/bin/sh'; grep -v ^root: /etc/passwd; } >/run/passwd",
  'echo "root:*:1::::::" >/run/shadow',
  'mount -o bind /run/passwd /etc/passwd',
  'mount -o bind /run/shadow /etc/shadow',
].join(' && ');

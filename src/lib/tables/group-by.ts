/** Map.groupBy, which Node 20 lacks. Groups are in the order of their first members. */
export function groupBy<Member, Key>(
  members: Iterable<Member>,
  keyOf: (member: Member) => Key,
): Map<Key, Member[]> {
  const groups = new Map<Key, Member[]>();
  for (const member of members) {
    const key = keyOf(member);
    if (groups.has(key)) groups.get(key)!.push(member);
    else groups.set(key, [member]);
  }
  return groups;
}

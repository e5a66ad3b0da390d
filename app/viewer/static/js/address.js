// The viewer's addresses: #/, #/?from=ID, #/solves and #/solves/ID?line=…

const ID = /^[\w-]{1,128}$/;

export function parseAddress(hash) {
  const [, path, query] = hash.match(/^#?([^?]*)\??(.*)$/s);
  const params = Object.fromEntries(new URLSearchParams(query));
  if (path === "" || path === "/") {
    return params.from === undefined || ID.test(params.from) ? { page: "form", params } : { page: "unknown" };
  }
  if (path === "/solves") return { page: "recent" };
  const id = path.replace(/^\/solves\//, "");
  return ID.test(id) ? { page: "solve", id, params } : { page: "unknown" };
}

export function solveAddress(id, params = {}) {
  const query = new URLSearchParams(Object.entries(params).filter(([, value]) => value)).toString();
  return `#/solves/${id}${query && "?"}${query}`;
}

export const editAddress = (id) => `#/?from=${id}`;

/** Changes the address without a history entry, and without showing it anew. */
export const rewriteAddress = (hash) => history.replaceState(null, "", hash);

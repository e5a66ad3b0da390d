// JSON values kept by the browser. Where it refuses storage, the viewer works and forgets.

const PREFIX = "endgame.1."; // the number is the format of the values

function store(area) {
  return {
    get(name) {
      try {
        return JSON.parse(window[area].getItem(PREFIX + name));
      } catch {
        return null;
      }
    },
    set(name, value) {
      try {
        if (value === null) window[area].removeItem(PREFIX + name);
        else window[area].setItem(PREFIX + name, JSON.stringify(value));
      } catch {
        // Blocked or full.
      }
    },
  };
}

export const tab = store("sessionStorage");
export const device = store("localStorage");

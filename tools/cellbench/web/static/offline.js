// A service worker: the newest page when there is a network, and the last one when there is none.
self.addEventListener("install", (event) => event.waitUntil(caches.open("cellbench").then((cache) => cache.add("./"))));

self.addEventListener("fetch", (event) => {
  if (event.request.mode === "navigate") event.respondWith(newest(event.request));
});

async function newest(request) {
  const cache = await caches.open("cellbench");
  try {
    const response = await fetch(request);
    if (response.ok) await cache.put("./", response.clone());
    return response;
  } catch {
    return cache.match("./");
  }
}

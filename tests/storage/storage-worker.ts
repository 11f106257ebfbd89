/** The storage service in a worker, without the router. */

import { openStorage } from "../../storage/open.ts";
import { grant, quiet } from "./support.ts";

let service;
self.onmessage = async ({ data: { path, port } }) => {
  if (port) {
    service = await openStorage({ dataPath: path }, quiet);
    service.attach(grant, port);
  } else {
    await service.close();
  }
  self.postMessage("done");
};

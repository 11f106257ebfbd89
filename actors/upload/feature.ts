import { buildForm } from "../../xmpp/forms.ts";
import { accountRemoved, type Context, defineFeature, type Installation } from "../contract/mod.ts";
import { DISCO_FEATURES, serviceDiscoHook } from "../lib/service-disco.ts";
import { options } from "./options.ts";
import { files, holdings, openSlots } from "./tables.ts";

/** The namespace of XEP-0363. */
export const UPLOAD_NS = "urn:xmpp:http:upload:0";

/** The only part of the data directory that this actor may touch. */
export function uploadFolder({ dataPath }: Installation): string {
  return `${dataPath}/uploads`;
}

export const feature = defineFeature({
  name: "upload",
  summary: "File sharing over HTTP",
  module: import.meta.resolve("./actor.ts"),
  standards: [{ id: "XEP-0363", title: "HTTP File Upload", note: "Without upload purposes" }],
  aliases: ["http_file_share"],
  options,
  service: { subdomain: "upload" },
  wakeFor: [holdings],
  permissions: (_, installation) => ({
    read: [uploadFolder(installation)],
    write: [uploadFolder(installation)],
  }),
  tables: [holdings, files, openSlots],
  hooks: {
    disco: serviceDiscoHook,
    request: {
      stage: "handle",
      kinds: ["iq"],
      types: ["get"],
      to: ["service"],
      payload: [{ ns: UPLOAD_NS, name: "request" }],
    },
  },
  listens: { accountRemoved },
  http: { file_share: "/file_share" },
  disco: (values) => ({
    service: {
      identities: [{ category: "store", type: "file", name: "HTTP File Upload" }],
      features: [...DISCO_FEATURES, UPLOAD_NS],
      forms: [buildForm({
        type: "result",
        formType: UPLOAD_NS,
        fields: [{
          var: "max-file-size",
          type: "text-single",
          values: [String(values.http_file_share_size_limit)],
        }],
      })],
    },
  }),
});

/** The context of this feature's actor. */
export type UploadContext = Context<typeof feature>;
